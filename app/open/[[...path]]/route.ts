// Where a link in a message leads. It goes on to the page, by way of the sign-in if need be, after
// which the console's layout comes back here with no path.
import { currentCaller } from "@/lib/adapters/console/caller";
import { pageOrHome, rememberWantedPage, wantedPage } from "@/lib/adapters/console/wanted-page";

export async function GET(
  _request: Request,
  { params }: { params: Promise<{ path?: string[] }> },
): Promise<Response> {
  const { path } = await params;
  const page = path ? pageOrHome(`/${path.join("/")}`) : ((await wantedPage()) ?? "/");
  const isSignedIn = (await currentCaller()) !== null;
  await rememberWantedPage(isSignedIn ? null : page);
  const headers = { location: isSignedIn ? page : "/sign-in", "cache-control": "no-store" };
  return new Response(null, { status: 307, headers });
}
