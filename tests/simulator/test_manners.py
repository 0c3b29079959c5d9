from typing import get_args

import pytest

from sparring.v1.suite_pb2 import UserSimulator
from sparring_domain.suite import BadInput, load_suite
from sparring_domain.users.persona_prompt import Manner, style_of
from tests.models.stand_in import chat
from tests.simulator.play import model, play, says


@pytest.mark.parametrize("marker", ["###STOP###", "###stpo###", "## ARRÊT ##"])
async def test_the_user_is_told_its_language_and_manner_and_can_still_stop(server, other_server, marker):
    server.will(says("Sure"))
    other_server.will(chat(f"mreci {marker}"))
    user = model(other_server) | {"language": "French", "manner": "typos"}
    log = await play({"endpoint": {"url": server.url}}, {"initial_message": "Hi"}, user_simulator=user)
    assert (log.said, log.summary.stop_reason) == (["Hi", "Sure", "mreci", "Sure"], "user_stopped")
    prompt = other_server.bodies[0]["messages"][0]["content"]
    assert all(part in prompt for part in ("French", "typing errors", "write exactly ###STOP###"))


def test_each_manner_has_words_of_its_own():
    styles = {style_of(UserSimulator(manner=manner)) for manner in get_args(Manner)}
    assert len(styles - {""}) == len(get_args(Manner))


@pytest.mark.parametrize(
    ("user", "message"),
    [
        ({"model": "m/u", "manner": "tense"}, 'use "terse"'),
        ({"language": "German"}, "language needs a model"),
    ],
)
def test_a_setting_that_would_do_nothing_is_bad_input(user, message):
    with pytest.raises(BadInput, match=message):
        load_suite({"user_simulator": user}, for_judging=True)
