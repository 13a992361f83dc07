import NextAuth from "next-auth";
import { authOptions } from "@/lib/console/next-auth";

const handler = NextAuth(authOptions) as (request: Request) => Promise<Response>;

export { handler as GET, handler as POST };
