package io.sinterdb.common.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.sinterdb.common.http.HttpPort;
import io.sinterdb.common.http.Pages.Response;
import io.sinterdb.common.security.Security;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** The metrics that every process has, and the pages that monitors ask for. */
public final class ProcessMetrics implements AutoCloseable {
    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final JvmGcMetrics collections = new JvmGcMetrics();

    public ProcessMetrics(String role, String id, Optional<Security> security) {
        collections.bindTo(registry);
        new JvmMemoryMetrics().bindTo(registry);
        new FileDescriptorMetrics().bindTo(registry);
        new UptimeMetrics().bindTo(registry);
        Gauge.builder("jvm.threads.live", ManagementFactory.getThreadMXBean()::getThreadCount)
                .description("Live threads")
                .register(registry);
        FunctionCounter.builder("process.cpu", this, unused -> cpuNanos() / 1e9)
                .description("CPU time that the process has used")
                .baseUnit("seconds")
                .register(registry);
        Gauge.builder("sinter.server", () -> 1)
                .description("Always 1, with the server's role and id as labels")
                .tags("role", role, "id", id)
                .register(registry);
        security.ifPresent(
                on -> Gauge.builder("sinter.certificate.expiry", () -> on.tls().expiryMillis() / 1e3)
                        .description("When this server's certificate expires, since 1970")
                        .baseUnit("seconds")
                        .register(registry));
    }

    static long cpuNanos() {
        return ProcessHandle.current()
                .info()
                .totalCpuDuration()
                .orElse(Duration.ZERO)
                .toNanos();
    }

    MeterRegistry registry() {
        return registry;
    }

    void flag(String name, String description, BooleanSupplier value) {
        Gauge.builder(name, () -> value.getAsBoolean() ? 1 : 0)
                .description(description)
                .register(registry);
    }

    /** Adds {@code /healthz}, {@code /readyz} and {@code /metrics}. */
    public void serve(HttpPort http, BooleanSupplier ready) {
        flag("sinter.ready", "Whether the server can do its job", ready);
        http.healthCheck("/healthz", () -> true);
        http.healthCheck("/readyz", ready);
        http.get(
                "/metrics",
                query -> Response.ok(
                        "text/plain; version=0.0.4; charset=utf-8",
                        registry.scrape().getBytes(UTF_8)));
    }

    @Override
    public void close() {
        collections.close();
        registry.close();
    }
}
