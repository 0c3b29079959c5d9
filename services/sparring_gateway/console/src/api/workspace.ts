/** The workspace is the start of every address, so that a link means the same to everyone. */

export const workspacePath = (id: string) => `/w/${id}`;

/** Empty outside a workspace. */
export const currentWorkspace = () => /^\/w\/([a-z0-9-]+)(\/|$)/.exec(location.pathname)?.[1] ?? "";

/** Loads the page anew, so that nothing of one workspace is shown in another. */
export const openWorkspace = (id: string, path = "/") => location.assign(workspacePath(id) + path);
