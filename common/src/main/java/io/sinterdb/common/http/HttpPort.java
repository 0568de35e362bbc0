package io.sinterdb.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.security.Grants;
import io.sinterdb.common.security.Right;
import io.sinterdb.common.security.Security;
import io.sinterdb.proto.v1.Failure.Code;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves pages, over TLS and behind tokens where security is on. Only health checks are open to all. */
public final class HttpPort implements Pages, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HttpPort.class);
    private static final String CONTENT_POLICY =
            "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

    static {
        // The JDK's server takes its limits only from properties. They also bound the threads below.
        System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "128");
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "20");
        System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "60");
        System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    }

    private final Optional<Security> security;
    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool(
            new ThreadFactoryBuilder().setNameFormat("http-%d").setDaemon(true).build());
    private final Map<String, Handler> pages = new ConcurrentHashMap<>();
    private final Set<String> open = ConcurrentHashMap.newKeySet();

    public HttpPort(InetSocketAddress address, Optional<Security> security) throws IOException {
        this.security = security;
        if (security.isPresent()) {
            HttpsServer https = HttpsServer.create(address, 0);
            https.setHttpsConfigurator(
                    new HttpsConfigurator(security.get().tls().context()));
            server = https;
        } else {
            server = HttpServer.create(address, 0);
        }
        server.setExecutor(threads);
        server.createContext("/", this::serve);
        server.start();
    }

    public int port() {
        return server.getAddress().getPort();
    }

    @Override
    public void get(String path, Handler handler) {
        if (pages.putIfAbsent(path, handler) != null) {
            throw new IllegalStateException(path + " has two handlers");
        }
    }

    /** Adds a page that needs no token, and so says nothing but yes or no. */
    public void healthCheck(String path, BooleanSupplier healthy) {
        open.add(path);
        get(path, query -> healthy.getAsBoolean() ? Response.text(200, "ok") : Response.text(503, "not ready"));
    }

    public Set<String> paths() {
        return Set.copyOf(pages.keySet());
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            Response response = answer(exchange);
            Headers headers = exchange.getResponseHeaders();
            headers.set("Content-Type", response.contentType());
            headers.set("Content-Security-Policy", CONTENT_POLICY);
            headers.set("X-Content-Type-Options", "nosniff");
            headers.set("Cache-Control", "no-store");
            if (response.status() == 401) {
                headers.set("WWW-Authenticate", "Basic realm=\"Sinter: any user name, and a token as the password\"");
            }
            boolean empty = exchange.getRequestMethod().equals("HEAD") || response.body().length == 0;
            exchange.sendResponseHeaders(response.status(), empty ? -1 : response.body().length);
            if (!empty) {
                exchange.getResponseBody().write(response.body());
            }
        }
    }

    private Response answer(HttpExchange exchange) {
        String path = String.valueOf(exchange.getRequestURI().getPath());
        try {
            if (security.isPresent() && !open.contains(path)) {
                security.get()
                        .authenticator()
                        .authenticate(exchange.getRequestHeaders().getFirst("Authorization"))
                        .require(Right.READ, Grants.EVERY_TABLE);
            }
            Handler page = pages.get(path);
            if (page == null) {
                return Response.text(404, "no such page; a coordinator serves the dashboard, every server /metrics");
            }
            if (!Set.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
                exchange.getResponseHeaders().set("Allow", "GET, HEAD");
                return Response.text(405, "pages only answer GET");
            }
            return page.handle(parse(exchange.getRequestURI().getRawQuery()));
        } catch (Exception e) {
            ServiceException failure = ServiceException.of(e);
            if (failure.code() == Code.INTERNAL && !threads.isShutdown()) {
                LOG.error("The page {} failed", path, e);
            }
            return Response.text(statusOf(failure.code()), failure.getMessage());
        }
    }

    private static Map<String, String> parse(@Nullable String query) {
        Map<String, String> values = new LinkedHashMap<>();
        for (String pair : Splitter.on('&').omitEmptyStrings().split(query == null ? "" : query)) {
            String[] parts = pair.split("=", 2);
            values.put(URLDecoder.decode(parts[0], UTF_8), parts.length > 1 ? URLDecoder.decode(parts[1], UTF_8) : "");
        }
        return values;
    }

    private static int statusOf(Code code) {
        return switch (code) {
            case INVALID -> 400;
            case UNAUTHENTICATED -> 401;
            case FORBIDDEN -> 403;
            case NOT_FOUND -> 404;
            case INTERNAL, CORRUPT -> 500;
            default -> 503;
        };
    }
}
