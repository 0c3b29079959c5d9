import pytest

from sparring_providers.messages import read_messages, read_response


@pytest.mark.parametrize("text", ["", " ", "Hello", "a < b", "<think>Hm</think>Hello", "<think></think>"])
@pytest.mark.parametrize("role", ["user", "assistant", "system", "Assistant", "developer"])
def test_the_fast_path_for_plain_messages_reads_as_the_general_reader_does(role, text):
    messages = [{"role": role, "content": text}, {"role": role, "content": "Again"}]
    assert read_messages(messages) == read_response(messages).turns
