/** Requests to the server. URLs are relative, so that they carry the page's token. */

/** A request that the server refused, or that did not reach it. */
export class ApiError extends Error {
  /**
   * @param {string} kind The library's name for the error, or "offline".
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/**
 * @param {string} url
 * @param {RequestInit} options
 * @returns {Promise<any>}
 */
async function request(url, options) {
  const response = await fetch(url, options).catch(() => {
    throw new ApiError("offline", "The panel's server does not answer.");
  });
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) return answer;
  throw new ApiError(
    answer?.kind ?? "protocol",
    answer?.message ?? `The server answered with status ${response.status}.`,
  );
}

/**
 * Runs a command.
 * @param {string} name
 * @param {object} [args]
 * @returns {Promise<any>}
 */
export function call(name, args = {}) {
  const headers = { "Content-Type": "application/json" };
  return request(`api/${name}`, { method: "POST", headers, body: JSON.stringify(args) });
}

/** @param {string} name A file in the server's folder. */
export function fileUrl(name) {
  return `files/${encodeURIComponent(name)}`;
}

/**
 * Copies a file to the server's folder.
 * @param {File} file
 * @returns {Promise<string>} Its name there, which differs if its own was taken.
 */
export async function upload(file) {
  return (await request(fileUrl(file.name), { method: "PUT", body: file })).file;
}
