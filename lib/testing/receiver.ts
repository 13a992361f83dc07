import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** A webhook receiver on loopback. Set `answer` to a status, or to a function that responds. */
export async function startReceiver(answer = 204, create = createServer) {
  const receiver = {
    answer,
    requests: [],
    events: () => receiver.requests.map(({ event }) => event),
  };
  const server = create(async (request, response) => {
    const { url, headers } = request;
    const body = await text(request);
    receiver.requests.push({ url, headers, body, event: JSON.parse(body) });
    if (typeof receiver.answer === "function") receiver.answer(response, request);
    else response.writeHead(receiver.answer).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return Object.assign(receiver, {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  });
}
