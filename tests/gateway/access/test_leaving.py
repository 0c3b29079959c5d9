from tests.gateway.access.replica import new_email


async def test_an_owner_who_is_removed_cannot_come_back_by_their_own_invitation(server, owner, new_person):
    async def invite(by):
        return (await server.call(by, "CreateInvitation", invitation={"role": "ROLE_OWNER"})).token

    leaver = new_person(new_email())
    await server.call(leaver, "AcceptInvitation", token=await invite(owner))
    own = await invite(leaver)
    await server.call(owner, "RemoveMember", user_id=(await server.call(leaver, "GetIdentity")).user_id)
    assert await server.status(leaver, "AcceptInvitation", token=own) == "FAILED_PRECONDITION"
