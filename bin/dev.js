// `npm run dev`: the server, with the console compiled on demand.
Object.assign(process.env, { NODE_ENV: "development" });
process.argv.push("serve");
await import("./rolebook.js");
