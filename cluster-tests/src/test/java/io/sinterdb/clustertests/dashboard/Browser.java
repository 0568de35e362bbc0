package io.sinterdb.clustertests.dashboard;

import static io.sinterdb.clustertests.harness.Cluster.PATIENCE;
import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.sinterdb.common.testing.Prerequisites;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Headless Chromium, driven by the few WebDriver commands that the tests need. */
final class Browser implements AutoCloseable {
    private static final Gson JSON = new Gson();
    private static final Pattern STARTED = Pattern.compile("started successfully on port (\\d+)");

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Process driver;
    private final String session;

    Browser(Path directory) throws IOException, InterruptedException {
        Path chromium = Prerequisites.program("chromium", "chromium-browser", "google-chrome");
        Path log = directory.resolve("chromedriver.log");
        driver = new ProcessBuilder(Prerequisites.program("chromedriver").toString(), "--port=0")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            Matcher started = eventually().until(() -> STARTED.matcher(Files.readString(log)), Matcher::find);
            String sessions = "http://127.0.0.1:" + started.group(1) + "/session";
            Map<String, ?> wanted = Map.of(
                    "acceptInsecureCerts", true,
                    "goog:loggingPrefs", Map.of("browser", "WARNING"),
                    "goog:chromeOptions", Map.of("binary", chromium.toString(), "args", flags(directory)));
            session = sessions + "/"
                    + post(sessions, Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                            .getAsJsonObject()
                            .get("sessionId")
                            .getAsString();
        } catch (IOException | RuntimeException | AssertionError e) {
            close();
            throw e;
        }
    }

    void open(String url) throws IOException, InterruptedException {
        post(session + "/url", Map.of("url", url));
    }

    /** Returns the value of a JavaScript expression, as text. */
    String evaluate(String expression) throws IOException, InterruptedException {
        return post(session + "/execute/sync", Map.of("script", "return " + expression, "args", List.of()))
                .getAsString();
    }

    /** Returns the text of every element that matches, a line each. */
    String text(String selector) throws IOException, InterruptedException {
        return evaluate(
                "[...document.querySelectorAll('" + selector + "')].map((each) => each.textContent).join('\\n')");
    }

    void click(String selector) throws IOException, InterruptedException {
        post(element(selector) + "/click", Map.of());
    }

    void type(String selector, String keys) throws IOException, InterruptedException {
        post(element(selector) + "/value", Map.of("text", keys));
    }

    /** Returns what the page has logged since the last call, which includes its uncaught errors. */
    List<String> complaints() throws IOException, InterruptedException {
        return post(session + "/se/log", Map.of("type", "browser")).getAsJsonArray().asList().stream()
                .map(JsonElement::toString)
                .toList();
    }

    @Override
    public void close() {
        List<ProcessHandle> browser = driver.descendants().toList();
        driver.destroyForcibly().onExit().join();
        browser.forEach(ProcessHandle::destroyForcibly);
    }

    private static List<String> flags(Path directory) {
        List<String> flags = new ArrayList<>(List.of(
                "--headless",
                "--window-size=1400,1200",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + directory.resolve("profile")));
        if (System.getProperty("user.name").equals("root")) {
            // Chromium does not start as root with its sandbox.
            flags.add("--no-sandbox");
        }
        return flags;
    }

    private String element(String selector) throws IOException, InterruptedException {
        JsonElement found = post(session + "/element", Map.of("using", "css selector", "value", selector));
        return session + "/element/"
                + found.getAsJsonObject().asMap().values().iterator().next().getAsString();
    }

    private JsonElement post(String url, Map<String, ?> body) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url))
                .timeout(PATIENCE)
                .POST(HttpRequest.BodyPublishers.ofString(JSON.toJson(body)))
                .build();
        HttpResponse<String> response = http.send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return JSON.fromJson(response.body(), JsonObject.class).get("value");
    }
}
