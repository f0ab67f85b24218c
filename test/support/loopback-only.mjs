// Loaded before every test file and into the app's processes: no test may reach beyond this machine.
import { Socket } from "node:net";

export function isLoopback(host) {
  return /^(localhost|127(\.\d{1,3}){3}|::1|::ffff:127(\.\d{1,3}){3})$/i.test(host);
}

/** The host in the arguments of `Socket.connect`, in any of their forms. A socket file counts as local. */
export function hostOf(args) {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = typeof first === "object" ? !first.path && first.host : typeof second === "string" && second;
  return host || "localhost";
}

const connect = Socket.prototype.connect;
Socket.prototype.connect = function (...args) {
  const host = hostOf(args);
  if (!isLoopback(host)) throw new Error(`tests may connect only to loopback, not to ${host}`);
  return connect.apply(this, args);
};
