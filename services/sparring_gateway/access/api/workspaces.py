"""Serves WorkspaceService."""

from dataclasses import dataclass
from datetime import datetime

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import workspace_service_pb2 as api
from sparring.v1.access_pb2 import Invitation, Member, Workspace
from sparring_gateway.access.api import views
from sparring_gateway.access.directory import Directory
from sparring_gateway.access.rules import invitations, membership
from sparring_gateway.access.rules.admission import principal_of, workspace_of
from sparring_gateway.access.rules.fields import check_mask
from sparring_gateway.access.rules.plans import Plans
from sparring_gateway.access.rules.sign_up import SignUp, check_may_create_workspace
from sparring_gateway.access.rules.state import Change, State
from sparring_gateway.access.tokens import INVITATION_PREFIX, digest, new_id, new_secret
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.refusals import not_found, stale


@dataclass
class WorkspaceService:
    _directory: Directory
    _plans: Plans
    _sign_up: SignUp

    async def GetIdentity(self, request: api.GetIdentityRequest, caller: Caller) -> api.Identity:
        state = await self._directory.current()
        principal = principal_of(state, caller)
        identity = api.Identity(actor=caller.actor)
        if person := principal.person:
            identity.user_id, identity.email, identity.name = person.id, person.email, person.name
        if principal.role_in(caller.workspace):
            identity.workspace.CopyFrom(views.workspace(workspace_of(state, caller), principal))
        return identity

    async def CreateWorkspace(self, request: api.CreateWorkspaceRequest, caller: Caller) -> Workspace:
        new = request.workspace_id or f"w{new_id()}"

        def decide(state: State, now: datetime) -> list[Change]:
            person = principal_of(state, caller).require_person()
            check_may_create_workspace(self._sign_up, person)
            return membership.create_workspace(state, self._plans, person, new, request.workspace.name, now)

        state, made = await self._directory.create(caller, request, decide, in_workspace=new)
        principal = principal_of(state, caller)
        if not principal.role_in(made):
            raise not_found(f'you are no longer in the workspace "{made}"')
        return views.workspace(state.workspaces[made], principal)

    async def ListWorkspaces(
        self, request: api.ListWorkspacesRequest, caller: Caller
    ) -> api.ListWorkspacesResponse:
        state = await self._directory.current()
        principal = principal_of(state, caller)
        reachable = (state.workspaces[it] for it in principal.workspace_ids)
        page, token = views.oldest_first(reachable, request)
        shown = [views.workspace(it, principal) for it in page]
        return api.ListWorkspacesResponse(workspaces=shown, next_page_token=token)

    async def GetWorkspace(self, request: api.GetWorkspaceRequest, caller: Caller) -> Workspace:
        return _workspace(await self._directory.current(), caller)

    async def UpdateWorkspace(self, request: api.UpdateWorkspaceRequest, caller: Caller) -> Workspace:
        asked = request.workspace
        check_mask(request.update_mask, "name")
        if asked.id not in ("", caller.workspace):
            raise not_found(f'"{asked.id}" is not the workspace of this call')
        state = await self._directory.change(
            caller, lambda state, _: membership.rename(workspace_of(state, caller), asked.name, asked.etag)
        )
        return _workspace(state, caller)

    async def ListWorkspaceChanges(
        self, request: api.ListWorkspaceChangesRequest, caller: Caller
    ) -> api.ListWorkspaceChangesResponse:
        workspace = await self._directory.workspace(caller)
        page, token = views.slice_of(workspace.history, request)
        shown = [views.change(workspace.id, it) for it in page]
        return api.ListWorkspaceChangesResponse(changes=shown, next_page_token=token)

    async def ListMembers(self, request: api.ListMembersRequest, caller: Caller) -> api.ListMembersResponse:
        workspace = await self._directory.workspace(caller)
        page, token = views.oldest_first(workspace.members.values(), request)
        return api.ListMembersResponse(members=map(views.member, page), next_page_token=token)

    async def ListFormerMembers(
        self, request: api.ListFormerMembersRequest, caller: Caller
    ) -> api.ListFormerMembersResponse:
        workspace = await self._directory.workspace(caller)
        page, token = views.slice_of(workspace.former_members.items(), request)
        shown = [api.FormerMember(user_id=user_id, name=name) for user_id, name in page]
        return api.ListFormerMembersResponse(former_members=shown, next_page_token=token)

    async def UpdateMember(self, request: api.UpdateMemberRequest, caller: Caller) -> Member:
        asked = request.member
        check_mask(request.update_mask, "role")

        workspace = await self._directory.change_workspace(
            caller, lambda it, now: membership.change_role(it, self._plans, asked, now)
        )
        if asked.user_id not in workspace.members:
            # Another replica removed them just afterwards.
            raise stale("the member")
        return views.member(workspace.members[asked.user_id])

    async def RemoveMember(self, request: api.RemoveMemberRequest, caller: Caller) -> Empty:
        await self._directory.change_workspace(
            caller, lambda it, _: membership.remove(it, request.user_id, request.etag)
        )
        return Empty()

    async def LeaveWorkspace(self, request: api.LeaveWorkspaceRequest, caller: Caller) -> Empty:
        def decide(state: State, _: datetime) -> list[Change]:
            person = principal_of(state, caller).require_person()
            if request.workspace_id not in person.workspaces:
                raise not_found(f'you are in no workspace "{request.workspace_id}"')
            return membership.remove(person.workspaces[request.workspace_id], person.id)

        await self._directory.change(Caller(request.workspace_id, caller.actor), decide)
        return Empty()

    async def CreateInvitation(self, request: api.CreateInvitationRequest, caller: Caller) -> Invitation:
        new, token = new_id(), new_secret(INVITATION_PREFIX)

        def decide(state: State, now: datetime) -> list[Change]:
            return invitations.invite(
                workspace_of(state, caller), request.invitation, new, digest(token), now
            )

        state, made = await self._directory.create(caller, request, decide)
        invitation = workspace_of(state, caller).invitations[made]
        return views.invitation(invitation, self._directory.clock(), token if made == new else "")

    async def ListInvitations(
        self, request: api.ListInvitationsRequest, caller: Caller
    ) -> api.ListInvitationsResponse:
        workspace = await self._directory.workspace(caller)
        page, token = views.oldest_first(workspace.invitations.values(), request)
        shown = [views.invitation(it, self._directory.clock()) for it in page]
        return api.ListInvitationsResponse(
            invitations=shown, next_page_token=token, has_provider=self._sign_up.has_provider
        )

    async def WithdrawInvitation(self, request: api.WithdrawInvitationRequest, caller: Caller) -> Invitation:
        workspace = await self._directory.change_workspace(
            caller, lambda it, _: invitations.withdraw(it, request.invitation_id)
        )
        return views.invitation(workspace.invitations[request.invitation_id], self._directory.clock())

    async def AcceptInvitation(self, request: api.AcceptInvitationRequest, caller: Caller) -> Workspace:
        invitation = (await self._directory.current()).invitations_by_digest.get(digest(request.token))
        if invitation is None:
            raise not_found("there is no invitation with this token")
        caller = Caller(invitation.workspace, caller.actor)

        def decide(state: State, now: datetime) -> list[Change]:
            person = principal_of(state, caller).require_person()
            return invitations.accept(workspace_of(state, caller), self._plans, invitation, person, now)

        return _workspace(await self._directory.change(caller, decide), caller)


def _workspace(state: State, caller: Caller) -> Workspace:
    return views.workspace(workspace_of(state, caller), principal_of(state, caller))
