// `npm start`. One process, so that a signal meant for the server reaches it.
await import("./ready.js");
process.argv.push("serve");
await import("./rolebook.js");
