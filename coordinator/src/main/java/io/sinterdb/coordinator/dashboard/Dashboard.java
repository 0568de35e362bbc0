package io.sinterdb.coordinator.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import com.google.protobuf.util.JsonFormat;
import io.sinterdb.common.http.Pages;
import io.sinterdb.common.http.Pages.Response;
import io.sinterdb.common.server.Extension;
import java.util.List;

/** Serves the page, its assets, and the view that the page asks for each second. A standby serves it too. */
public final class Dashboard implements Extension {
    private static final List<String> SCRIPTS =
            List.of("main", "dom", "format", "charts", "regions", "jobs", "servers");
    private static final JsonFormat.Printer JSON =
            JsonFormat.printer().alwaysPrintFieldsWithNoPresence().omittingInsignificantWhitespace();

    private final Observer observer;

    public Dashboard(Extension.Host host) {
        observer = new Observer(host.context());
    }

    @Override
    public void addPages(Pages pages) {
        pages.get("/", asset("index.html", "text/html"));
        pages.get("/dashboard/style.css", asset("style.css", "text/css"));
        pages.get("/dashboard/icon.svg", asset("icon.svg", "image/svg+xml"));
        SCRIPTS.forEach(name -> pages.get("/dashboard/" + name + ".js", asset(name + ".js", "text/javascript")));
        pages.get(
                "/dashboard/view",
                query -> Response.ok(
                        "application/json", JSON.print(observer.view().join()).getBytes(UTF_8)));
    }

    @Override
    public void close() {
        observer.close();
    }

    private static Pages.Handler asset(String name, String type) {
        return query -> Response.ok(
                type + "; charset=utf-8", Resources.toByteArray(Resources.getResource(Dashboard.class, name)));
    }
}
