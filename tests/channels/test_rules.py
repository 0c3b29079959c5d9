import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring.cli.commands.serve import serve, settings_of
from sparring.v1.channel_service_pb2 import Channel
from sparring.v1.chat_service_pb2 import ChatMessage
from sparring_channels.channels.rules import edited, new_channel
from sparring_channels.chat.history import remembered_turns, turns_of
from sparring_channels.chat.identity import SessionKey
from sparring_channels.chat.state import ChatState, Exchange
from sparring_channels.networks.splitting import split, utf16_units
from sparring_channels.settings import read_settings
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.refusals import Refusal

TELEGRAM = {"name": "a", "type": "telegram", "agent_id": "shop", "config": {"token": "1:a"}}


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("0123456789", ["0123456789"]),
        ("0123456789a", ["0123456789", "a"]),
        ("a b c\nd e f g", ["a b c\n", "d e f g"]),
        ("One a. b c d e", ["One a. ", "b c d e"]),
        ("a 23456789abc", ["a 23456789", "abc"]),
        ("012345678e\u0301", ["012345678", "e\u0301"]),
        ("01234567👩\u200d🚀", ["01234567", "👩\u200d🚀"]),
        ("0123456🇫🇷🇩🇪", ["0123456🇫🇷", "🇩🇪"]),
        (" " * 25, []),
    ],
)
def test_a_reply_is_split_at_the_best_break_that_fits(text, parts):
    assert split(text, 10) == parts


def test_an_emoji_is_two_of_telegrams_units():
    assert [len(it) for it in split("🙂" * 2049, 4096, utf16_units)] == [2048, 1]


@given(st.text("ab .\n🙂\u200d\u0301🇫"), st.integers(2, 12))
def test_every_part_fits_and_only_blanks_are_lost(text, limit):
    parts = split(text, limit, utf16_units)
    assert all(it.strip() and utf16_units(it) <= limit for it in parts)
    assert "".join("".join(parts).split()) == "".join(text.split())


def test_history_keeps_the_latest_whole_messages_that_fit():
    state = ChatState(SessionKey.of("w", "a", "", "u"), 10)
    for number, text in enumerate(("aa", "bbbbbb", "cc", "dd"), 1):
        turns = [{"role": "assistant", "content": text.upper()}]
        state.recent.append(
            Exchange(ChatMessage(number=number, text=text, outcome="answered", turns=turns), None)
        )
    assert [it.content for it in remembered_turns(state, 19)] == ["cc", "CC", "dd", "DD"]
    assert len(remembered_turns(state, 20)) == 6


def test_a_failed_round_is_remembered_without_its_unanswered_calls():
    one, two = ({"role": "assistant", "tool_calls": [{"name": "a"}] * count} for count in (1, 2))
    message = ChatMessage(
        outcome="failed", reply="Sorry", turns=[one, {"role": "tool"}, two, {"role": "tool"}]
    )
    kept = [(it.role, len(it.tool_calls)) for it in turns_of(message)]
    assert kept == [("user", 0), ("assistant", 1), ("tool", 0), ("assistant", 0)]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"type": "sms"}, "channel.type: must be one of telegram, whatsapp, discord"),
        ({"name": "a\nb"}, "channel.name: must be 1 to 100"),
        (
            {"config": {"token": "1:a/../b"}},
            "channel.config.token: does not look like the token from @BotFather",
        ),
        (
            {"config": {"token": "1:a", "app_secret": "s"}},
            "app_secret: is not a setting of a telegram channel",
        ),
        ({"type": "whatsapp"}, "channel.config.phone_number_id: is missing"),
    ],
)
def test_a_channel_that_cannot_work_is_refused(change, error):
    with pytest.raises(Refusal, match=error):
        new_channel(Channel(**TELEGRAM | change))


def test_an_update_keeps_to_its_mask_and_cannot_change_the_type():
    channel = new_channel(Channel(**TELEGRAM, restricted=True))
    assert channel.enabled
    assert not edited(channel, Channel(), ["restricted", "state"]).restricted
    assert edited(channel, Channel(name="b"), []) == Channel(
        **TELEGRAM | {"name": "b"}, restricted=True, enabled=True
    )
    for given_channel, paths, error in (
        (Channel(type="discord"), [], "cannot be changed"),
        (channel, ["x"], '"x"'),
    ):
        with pytest.raises(Refusal, match=error):
            edited(channel, given_channel, paths)


@pytest.mark.parametrize(
    "name", ["WEBHOOK_LISTEN", "TELEGRAM_URL", "DISCORD_GATEWAY_URL", "CHAT_IDLE_SECONDS"]
)
def test_a_bad_setting_is_named(name):
    with pytest.raises(CannotStart, match=f"SPARRING_{name}"):
        read_settings({f"SPARRING_{name}": "nonsense"})


@pytest.mark.parametrize(("flags", "address"), [([], None), (["--channels-address", "chat:1"], "chat:1")])
def test_analytics_calls_channels_only_where_it_was_given_the_address(flags, address):
    with serve.make_context("serve", ["analytics", "--nats-url", "nats://bus", *flags]) as context:
        assert settings_of(**context.params).addresses.get("channels") == address
