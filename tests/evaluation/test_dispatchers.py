import pytest

from ditto_gym import InputError
from ditto_gym.evaluation.dispatchers import make_dispatcher

SOURCE = """
    class Second:
        def act(self, observation, mask):
            return 2

    ready = Second()
    number = 3

    def factory():
        return Second()

    def function(observation, mask):
        return 2
"""


@pytest.mark.parametrize("name", ["Second", "ready", "factory", "function"])
def test_every_way_to_write_a_dispatcher(plug_in, name):
    module = plug_in(SOURCE, dispatchers={"second": name})
    assert make_dispatcher(f"{module}:{name}").act(None, None) == 2
    assert make_dispatcher("second").act(None, None) == 2


def test_a_module_in_the_working_folder_is_found(tmp_path, monkeypatch):
    (tmp_path / "policy_beside_me.py").write_text("def act(observation, mask): return 4")
    monkeypatch.chdir(tmp_path)
    assert make_dispatcher("policy_beside_me:act").act(None, None) == 4


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("secnd", "Did you mean 'second'"),
        ("", "there is no dispatcher"),
        ("no_such_module:x", "does not import"),
        ("{}:Secnd", "Did you mean 'Second'"),
        ("{}:number", "is not a dispatcher"),
    ],
)
def test_a_name_that_leads_nowhere_is_bad_input(plug_in, name, message):
    module = plug_in(SOURCE, dispatchers={"second": "Second"})
    with pytest.raises(InputError, match=message):
        make_dispatcher(name.format(module))
