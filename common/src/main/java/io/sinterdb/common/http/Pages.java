package io.sinterdb.common.http;

import java.nio.charset.StandardCharsets;
import java.util.Map;

/** Where a server declares what it answers over HTTP. On a secured cluster a page needs the read right on every table. */
public interface Pages {
    /** Answers GET and HEAD for exactly this path. */
    void get(String path, Handler handler);

    /** Runs on a small pool, and may block briefly. What it throws becomes an error status with one line of text. */
    @FunctionalInterface
    interface Handler {
        Response handle(Map<String, String> query) throws Exception;
    }

    /** A whole answer. */
    record Response(int status, String contentType, byte[] body) {
        public static Response ok(String contentType, byte[] body) {
            return new Response(200, contentType, body);
        }

        public static Response text(int status, String line) {
            return new Response(status, "text/plain; charset=utf-8", (line + "\n").getBytes(StandardCharsets.UTF_8));
        }
    }
}
