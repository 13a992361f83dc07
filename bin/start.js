// `npm start`. One process, so that a signal meant for the server reaches it.
await import("./ready.js");

// When npm is told to stop, it ends only the shell between it and this process.
const parent = process.ppid;
setInterval(() => process.ppid !== parent && process.kill(process.pid, "SIGTERM"), 500).unref();

process.argv.push("serve");
await import("./rolebook.js");
