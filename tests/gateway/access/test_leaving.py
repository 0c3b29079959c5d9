from sparring.v1 import access_events_pb2 as events
from sparring_gateway.access.rules.state import State
from tests.gateway.access.replica import new_email


async def test_an_owner_who_is_removed_cannot_come_back_by_their_own_invitation(server, owner, new_person):
    async def invite(by):
        return (await server.call(by, "CreateInvitation", invitation={"role": "ROLE_OWNER"})).token

    leaver = new_person(new_email())
    await server.call(leaver, "AcceptInvitation", token=await invite(owner))
    own = await invite(leaver)
    await server.call(owner, "RemoveMember", user_id=(await server.call(leaver, "GetIdentity")).user_id)
    assert await server.status(leaver, "AcceptInvitation", token=own) == "FAILED_PRECONDITION"


async def test_a_former_member_keeps_the_name_that_they_left_with(server, owner, provider):
    email = new_email()
    leaver = provider.id_token(email, name="Ada", exp=2**33)
    user_id = await server.add_member(owner, leaver, "ROLE_VIEWER")

    async def former(asker):
        return [
            (it.user_id, it.name) for it in (await server.call(asker, "ListFormerMembers")).former_members
        ]

    await server.call(owner, "RemoveMember", user_id=user_id)
    assert await former(owner) == [(user_id, "Ada")]
    await server.new_workspace(leaver)
    assert await former(leaver) == []
    await server.add_member(owner, leaver, "ROLE_VIEWER")
    assert await former(owner) == []


def test_an_erased_name_is_not_kept_for_a_former_member():
    state = State()
    for change in (
        events.PersonIdentified(user_id="ada"),
        events.WorkspaceCreated(name="Shop"),
        events.MemberJoined(user_id="ada"),
        events.MemberRemoved(user_id="ada"),
        events.PersonIdentified(user_id="ada", name="A later name, which is not the shop's to know"),
    ):
        state.apply("shop", change)
    assert state.workspaces["shop"].former_members == {"ada": ""}
