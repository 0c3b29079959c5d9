from datetime import UTC, datetime

import pytest

from sparring_gateway.access.openid.claims import identity_in
from sparring_gateway.access.rules.sign_up import check_may_create_workspace, identify
from sparring_gateway.access.rules.state import State
from sparring_gateway.access.settings import read_settings
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.refusals import Refusal

NOW = datetime.fromtimestamp(1, UTC)
WITH_GOOGLE = {"SPARRING_OIDC_ISSUER": "google", "SPARRING_OIDC_CLIENT_ID": "app"}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SPARRING_OWNER_KEY", "short"),
        ("SPARRING_OWNER_EMAILS", "ada"),
        ("SPARRING_SIGN_UP", "everyone"),
        ("SPARRING_OIDC_ISSUER", "http://issuer.example"),
        ("SPARRING_OIDC_ISSUER", "google"),
        ("SPARRING_OIDC_CLIENT_ID", "without-an-issuer"),
        ("SPARRING_DEFAULT_PLAN", "gold"),
        ("SPARRING_OFFERED_PLANS", "free,gold"),
        ("SPARRING_PLANS_FILE", "missing.yaml"),
        ("SPARRING_SESSION_HOURS", "0"),
    ],
)
def test_a_wrong_setting_stops_the_start_and_names_the_variable(name, value):
    with pytest.raises(CannotStart, match="SPARRING_OIDC_" if "OIDC" in name else name):
        read_settings({name: value})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("team: {limits: {run: 5}}", "team.limits.run is unknown"),
        ("team: {limit: {runs: 5}}", "team.limit is unknown"),
        ("team: {limits: {runs: -1}}", "team.limits.runs must be a whole number"),
        ("team: {limits: {runs: true}}", "team.limits.runs must be a whole number"),
        ("team: {features: [magic]}", "team.features must be"),
        ("[]", "must map"),
    ],
)
def test_a_wrong_plan_is_named_by_file_and_place(tmp_path, text, cause):
    (path := tmp_path / "plans.yaml").write_text(text)
    with pytest.raises(CannotStart, match=f"plans.yaml: {cause}"):
        read_settings({"SPARRING_PLANS_FILE": str(path)})


def google_identity(**claims):
    usual = {"iss": "https://accounts.google.com", "aud": "app", "sub": "1", "iat": 0, "exp": 60}
    usual |= {"email": "ada@example.com", "email_verified": True}
    return identity_in(usual | claims, read_settings(WITH_GOOGLE).provider, None, NOW)


def test_the_google_preset_takes_both_spellings_of_its_issuer_as_one():
    assert google_identity(iss="accounts.google.com") == google_identity()


def test_a_private_google_account_with_a_work_address_cannot_sign_up_by_domain():
    sign_up = read_settings({"SPARRING_SIGN_UP": "example.com"}).sign_up
    assert identify(State(), sign_up, google_identity(hd="example.com"), NOW)[0].email == "ada@example.com"
    with pytest.raises(Refusal, match="ask an owner for an invitation"):
        identify(State(), sign_up, google_identity(), NOW)


def test_a_guest_with_a_private_account_at_the_domain_cannot_create_a_workspace():
    def signed_in(identity):
        state = State()
        (change,) = identify(state, read_settings({"SPARRING_SIGN_UP": "anyone"}).sign_up, identity, NOW)
        state.apply("", change)
        return state.people[identity.user_id]

    sign_up = read_settings({"SPARRING_SIGN_UP": "example.com"}).sign_up
    check_may_create_workspace(sign_up, signed_in(google_identity(hd="example.com")))
    with pytest.raises(Refusal, match="only an owner"):
        check_may_create_workspace(sign_up, signed_in(google_identity()))
