import asyncio
from collections import Counter
from datetime import timedelta

import grpc
import pytest

from sparring.v1.access_pb2 import ROLE_EDITOR, ROLE_OWNER, Invitation
from sparring.v1.options_pb2 import (
    ACCESS_EDITOR,
    ACCESS_OWNER,
    ACCESS_SIGNED_IN,
    ACCESS_UNSPECIFIED,
    ACCESS_VIEWER,
)
from tests.gateway.access.replica import METHODS, OWNER_KEY, new_email, outcome

OPEN_TO_VIEWERS = {
    *("GetIdentity", "CreateWorkspace", "ListWorkspaces", "LeaveWorkspace", "AcceptInvitation", "ListPlans"),
    *("GetWorkspace", "ListMembers", "ListFormerMembers", "GetPlanSubscription", "GetUsage"),
}


async def test_each_role_is_admitted_up_to_its_own_level(server, owner, new_person):
    levels = [ACCESS_SIGNED_IN, ACCESS_VIEWER, ACCESS_EDITOR, ACCESS_OWNER, ACCESS_UNSPECIFIED, 99]
    for role, reach in (("ROLE_VIEWER", 2), ("ROLE_EDITOR", 3), ("ROLE_OWNER", 4)):
        await server.add_member(owner, person := new_person(), role)
        for credential in (person, (await server.new_key(owner, role)).secret):
            outcomes = [await outcome(server.access.admit(credential, "", it)) for it in levels]
            assert outcomes == ["OK"] * reach + ["PERMISSION_DENIED"] * (6 - reach)


async def test_an_editor_cannot_touch_members_keys_or_the_plan(server, owner):
    key = (await server.new_key(owner, "ROLE_EDITOR")).secret
    for name in METHODS.keys() - OPEN_TO_VIEWERS:
        assert await server.status(key, name) == "PERMISSION_DENIED", name


async def test_nobody_is_admitted_to_another_workspace(server, owner, new_person):
    theirs = await server.new_workspace(new_person())
    key = (await server.new_key(owner, "ROLE_OWNER")).secret
    for credential in (owner, key, OWNER_KEY):
        for workspace in (theirs, "missing", "*"):
            assert await server.status(credential, "GetWorkspace", workspace) == "PERMISSION_DENIED"
    assert (await server.access.admit(owner, theirs, ACCESS_SIGNED_IN)).workspace == ""
    assert await server.status(key, "GetIdentity", theirs) == "PERMISSION_DENIED"


async def test_the_ids_of_another_workspace_are_not_found(server, owner, new_person):
    theirs = await server.new_workspace(other := new_person())
    key, invitation = await server.new_key(other, "ROLE_VIEWER"), await server.invite(other)
    user_id = await server.add_member(other, new_person(), "ROLE_VIEWER")
    before = await server.log.head()
    for name, fields in {
        "GetApiKey": {"key_id": key.id},
        "RevokeApiKey": {"key_id": key.id},
        "WithdrawInvitation": {"invitation_id": invitation.id},
        "RemoveMember": {"user_id": user_id},
        "UpdateMember": {"member": {"user_id": user_id, "role": "ROLE_EDITOR"}},
        "UpdateWorkspace": {"workspace": {"id": theirs, "name": "Mine"}},
        "LeaveWorkspace": {"workspace_id": theirs},
    }.items():
        assert await server.status(owner, name, **fields) == "NOT_FOUND", name
    assert await server.log.head() == before


async def test_the_first_workspace_is_the_usual_one_and_the_header_names_another(server, new_person):
    person = new_person()
    first, second = await server.new_workspace(person), await server.new_workspace(person)
    assert (await server.call(person, "GetWorkspace")).id == first
    assert (await server.call(person, "GetWorkspace", second)).id == second
    assert [it.id for it in (await server.call(person, "ListWorkspaces")).workspaces] == [first, second]


async def test_the_owner_key_makes_workspaces_and_a_workspace_key_does_not(server):
    workspace = await server.new_workspace(OWNER_KEY)
    key = (await server.new_key(OWNER_KEY, "ROLE_OWNER", workspace)).secret
    assert [it.id for it in (await server.call(key, "ListWorkspaces")).workspaces] == [workspace]
    assert await outcome(server.new_workspace(key)) == "PERMISSION_DENIED"


async def test_a_bad_request_names_its_field_and_changes_nothing(server, owner, clock):
    named, before = {"name": "Team"}, await server.log.head()
    key = {"name": "CI", "role": "ROLE_VIEWER"}
    unsafe_ids = ("a.b", "a*", "a>", "a b", "Team", "a", "a-", "a" * 41, "ab\n", "ab\0")
    for name, fields, field in [
        *(("CreateWorkspace", {"workspace": named, "workspace_id": it}, "workspace_id") for it in unsafe_ids),
        ("CreateWorkspace", {}, "workspace.name"),
        ("UpdateWorkspace", {"workspace": {"name": "x" * 201}}, "workspace.name"),
        ("UpdateWorkspace", {"workspace": named, "update_mask": {"paths": ["id"]}}, "update_mask"),
        ("CreateApiKey", {"api_key": key | {"role": 7}}, "api_key.role"),
        ("CreateApiKey", {"api_key": key | {"expires_at": clock.now}}, "api_key.expires_at"),
        ("CreateApiKey", {"api_key": key | {"expires_at": {"seconds": 2**60}}}, "api_key.expires_at"),
        ("CreateInvitation", {"invitation": {"role": "ROLE_VIEWER", "email": "ada"}}, "invitation.email"),
        ("ChoosePlan", {"plan_id": "gold"}, "plan_id"),
        ("ChoosePlan", {"plan_id": "pro"}, "period"),
        ("ListMembers", {"page_token": "x"}, "page_token"),
        ("ListFormerMembers", {"page_token": "x"}, "page_token"),
    ]:
        with pytest.raises(grpc.aio.AioRpcError) as error:
            await server.call(owner, name, **fields)
        assert (error.value.code().name, error.value.details().split(":")[0]) == ("INVALID_ARGUMENT", field)
    assert await server.status(owner, "CreateWorkspace", workspace=named, workspace_id="default") == (
        "ALREADY_EXISTS"
    )
    assert await server.log.head() == before


async def test_of_two_edits_from_one_reading_the_second_is_refused(server, owner, new_person):
    etag = (await server.call(owner, "GetWorkspace")).etag
    await server.add_member(owner, new_person(), "ROLE_VIEWER")
    edits = [{"name": name, "etag": etag} for name in ("One", "Two")]
    assert [await server.status(owner, "UpdateWorkspace", workspace=it) for it in edits] == ["OK", "ABORTED"]

    member = (await server.call(owner, "ListMembers")).members[1]
    member.role = ROLE_EDITOR
    assert (await server.call(owner, "UpdateMember", member=member)).role == ROLE_EDITOR
    assert await server.status(owner, "RemoveMember", user_id=member.user_id, etag=member.etag) == "ABORTED"


async def test_a_repeated_request_makes_one_thing_and_shows_its_secret_once(server, start_replica, owner):
    other, asked = (
        await start_replica(),
        {"api_key": {"name": "CI", "role": "ROLE_VIEWER"}, "request_id": "r"},
    )
    keys = await asyncio.gather(*(it.call(owner, "CreateApiKey", **asked) for it in (server, other)))
    assert keys[0].id == keys[1].id
    assert sorted(bool(it.secret) for it in keys) == [False, True]
    assert [it.secret for it in (await server.call(owner, "ListApiKeys")).api_keys] == [""]
    asked["api_key"]["role"] = "ROLE_OWNER"
    assert await server.status(owner, "CreateApiKey", **asked) == "ALREADY_EXISTS"

    for name, fields in (
        ("CreateWorkspace", {"workspace": {"name": "Again"}}),
        ("CreateInvitation", {"invitation": {"role": "ROLE_VIEWER"}}),
    ):
        assert len({(await it.call(owner, name, request_id="r", **fields)).id for it in (server, other)}) == 1


async def test_a_revoked_key_stops_at_once_on_another_replica(server, start_replica, owner):
    other, key = await start_replica(), await server.new_key(owner, "ROLE_VIEWER")
    assert await other.status(key.secret, "GetWorkspace") == "OK"
    assert (await server.call(owner, "RevokeApiKey", key_id=key.id)).HasField("revoked_at")
    assert await other.status(key.secret, "GetWorkspace") == "UNAUTHENTICATED"


async def test_a_key_stops_when_it_expires(server, owner, clock):
    key = await server.new_key(owner, "ROLE_VIEWER", expires_at=clock.now + timedelta(hours=1))
    clock.advance(minutes=59)
    assert await server.status(key.secret, "GetWorkspace") == "OK"
    clock.advance(minutes=1)
    assert await server.status(key.secret, "GetWorkspace") == "UNAUTHENTICATED"


async def test_the_last_owner_stays(server, owner):
    me = await server.call(owner, "GetIdentity")
    for name, fields in {
        "RemoveMember": {"user_id": me.user_id},
        "UpdateMember": {"member": {"user_id": me.user_id, "role": "ROLE_EDITOR"}},
        "LeaveWorkspace": {"workspace_id": me.workspace.id},
    }.items():
        assert await server.status(owner, name, **fields) == "FAILED_PRECONDITION"


async def test_of_two_owners_who_leave_at_once_one_stays(server, start_replica, owner, new_person):
    other, workspace = await start_replica(), (await server.call(owner, "GetWorkspace")).id
    await server.add_member(owner, second := new_person(), "ROLE_OWNER")
    await other.call(second, "GetIdentity")
    outcomes = await asyncio.gather(
        server.status(owner, "LeaveWorkspace", workspace_id=workspace),
        other.status(second, "LeaveWorkspace", workspace_id=workspace),
    )
    assert sorted(outcomes) == ["FAILED_PRECONDITION", "OK"]


async def test_an_invitation_works_once_even_when_raced(server, start_replica, owner, new_person):
    replicas, token = [server, await start_replica()], (await server.invite(owner)).token
    racing = (replicas[n % 2].status(new_person(), "AcceptInvitation", token=token) for n in range(10))
    assert Counter(await asyncio.gather(*racing)) == {"OK": 1, "FAILED_PRECONDITION": 9}
    assert len((await server.call(owner, "ListMembers")).members) == 2


async def test_an_invitation_lasts_seven_days_unless_it_is_withdrawn(server, owner, new_person, clock):
    early, late, withdrawn = [await server.invite(owner) for _ in range(3)]
    await server.call(owner, "WithdrawInvitation", invitation_id=withdrawn.id)
    assert (
        await server.status(new_person(), "AcceptInvitation", token=withdrawn.token) == "FAILED_PRECONDITION"
    )
    clock.advance(days=7, seconds=-1)
    assert await server.status(new_person(), "AcceptInvitation", token=early.token) == "OK"
    clock.advance(seconds=1)
    assert await server.status(new_person(), "AcceptInvitation", token=late.token) == "FAILED_PRECONDITION"
    states = [it.state for it in (await server.call(owner, "ListInvitations")).invitations]
    assert states == [Invitation.STATE_ACCEPTED, Invitation.STATE_EXPIRED, Invitation.STATE_WITHDRAWN]


async def test_an_addressed_invitation_is_for_that_person_only(server, owner, new_person):
    email = new_email()
    token = (await server.invite(owner, "ROLE_OWNER", email.upper())).token
    assert await server.status(new_person(), "AcceptInvitation", token=token) == "PERMISSION_DENIED"
    assert await server.status(new_person(email), "AcceptInvitation", token=token + "x") == "NOT_FOUND"
    assert (await server.call(new_person(email), "AcceptInvitation", token=token)).role == ROLE_OWNER


async def test_a_removal_between_pages_skips_nobody(server, owner, new_person):
    added = [await server.add_member(owner, new_person(), "ROLE_VIEWER") for _ in range(3)]
    first = await server.call(owner, "ListMembers", page_size=2)
    await server.call(owner, "RemoveMember", user_id=added[0])
    second = await server.call(owner, "ListMembers", page_size=2, page_token=first.next_page_token)
    assert ([it.user_id for it in second.members], second.next_page_token) == (added[1:], "")


async def test_the_history_says_who_changed_what_and_survives_a_restart(
    server, start_replica, owner, new_person, clock
):
    me = await server.call(owner, "GetIdentity")
    key = await server.new_key(owner, "ROLE_OWNER")
    clock.advance(hours=1)
    await server.call(key.secret, "UpdateWorkspace", workspace={"name": "Red \0 🥊"})

    changes = (await (await start_replica()).call(owner, "ListWorkspaceChanges")).changes
    assert [(it.type, it.actor, it.target_id, it.name) for it in changes] == [
        ("WorkspaceCreated", me.actor, me.workspace.id, "Team"),
        ("MemberJoined", me.actor, me.user_id, ""),
        ("ApiKeyCreated", me.actor, key.id, "CI"),
        ("WorkspaceRenamed", f"key:{key.id}", me.workspace.id, "Red \0 🥊"),
    ]
    assert changes[3].time.seconds - changes[2].time.seconds == 3600
