"""An older backup does not bring back what was erased since."""

from tests.production.spans import call, export
from tests.support.suites import MODELS, talks


def test_an_erased_workspace_stays_erased_after_a_restore_and_can_be_used_again(sparring, home):
    local = sparring.using(SPARRING_HOME=home)
    local("push", local.suite(name="shop", **MODELS, cases=talks(1)))
    local.using(SHOP_KEY="a-long-secret-value")(
        "secret", "set", "SHOP_KEY", "--host", "shop.example", "--from-env", "SHOP_KEY"
    )
    made = call(1, 1, "my zebra", "Yes", session="s")
    (local.folder / "spans.json").write_bytes(export(made))
    local("production", "import", "spans.json")
    local("backup", "before.zip")
    local("erase", "workspace", "default", "--yes")
    assert "stays erased" in local("restore", "before.zip", "--replace").err
    assert local("secret", "list", "--json").json == []
    assert [it["is_erased"] for it in local("production", "list", "--json").json] == [True]
    assert "shop" in local("production", "monitor", "shop", code=2).err
    local("push", "suite.yaml")
    local("run", "suite.yaml")


def test_a_restore_brings_back_no_name_that_was_masked_since_and_keeps_the_rest(sparring, home):
    local = sparring.using(SPARRING_HOME=home, SHOP_KEY="a-long-secret-value")
    local("secret", "set", "SHOP_KEY", "--host", "shop.example", "--from-env", "SHOP_KEY")
    local("push", local.suite(name="shop", **MODELS, cases=talks(1)))
    (local.folder / "spans.json").write_bytes(export(call(1, 1, "Tell Quimby", "Yes")))
    local("production", "import", "spans.json")
    draft = ("production", "draft", "latest", "--collection", "real")
    local(*draft)
    local("backup", "before.zip")
    assert "Updated the draft" in local(*draft, "--mask", "Quimby").out
    for _ in range(2):
        assert "stays erased" not in local("restore", "before.zip", "--replace").err
    assert [it["name"] for it in local("secret", "list", "--json").json] == ["SHOP_KEY"]
    assert "Added the draft" in local(*draft, "--mask", "Quimby").out
