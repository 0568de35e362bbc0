package io.sinterdb.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.google.common.base.Utf8;
import io.sinterdb.cli.command.Show;
import io.sinterdb.client.ClusterStatus;
import io.sinterdb.client.RegionInfo;
import java.io.IOException;
import java.util.Map;

/** The output of {@code status --json}. Scripts rely on its fields: add to them, but rename none. */
final class StatusJson {
    private final JsonGenerator json;

    StatusJson(JsonGenerator json) {
        this.json = json.useDefaultPrettyPrinter();
    }

    void write(ClusterStatus status) throws IOException {
        json.writeStartObject();
        json.writeArrayFieldStart("servers");
        for (ClusterStatus.Server server : status.servers()) {
            write(server);
        }
        json.writeEndArray();
        json.writeArrayFieldStart("regions");
        for (RegionInfo region : status.regions()) {
            write(region);
        }
        json.writeEndArray();
        write(status.compactions());
        json.writeFieldName("warnings");
        json.writeArray(
                status.warnings().toArray(String[]::new), 0, status.warnings().size());
        json.writeEndObject();
        json.writeRaw('\n');
    }

    private void write(ClusterStatus.Server server) throws IOException {
        json.writeStartObject();
        json.writeStringField("id", server.id());
        json.writeStringField("role", server.role());
        json.writeStringField("address", server.address());
        json.writeStringField("httpAddress", server.httpAddress());
        json.writeNumberField("pid", server.pid());
        json.writeBooleanField("leader", server.leader());
        json.writeStringField("pool", server.pool());
        json.writeStringField("problem", server.problem());
        json.writeNumberField("cacheHits", server.cacheHits());
        json.writeNumberField("cacheMisses", server.cacheMisses());
        json.writeNumberField("cacheBytes", server.cacheBytes());
        json.writeNumberField("cachePeakBytes", server.cachePeakBytes());
        json.writeNumberField("warmedBlocks", server.warmedBlocks());
        json.writeNumberField("warmedBytes", server.warmedBytes());
        json.writeNumberField("memtableBytes", server.memtableBytes());
        json.writeNumberField("flushedBytes", server.flushedBytes());
        json.writeNumberField("compactedBytes", server.compactedBytes());
        json.writeNumberField("cpuMillis", server.cpuTime().toMillis());
        json.writeEndObject();
    }

    private void write(RegionInfo region) throws IOException {
        json.writeStartObject();
        json.writeStringField("table", region.table());
        json.writeNumberField("id", region.id());
        writeKey("start", region.range().start());
        writeKey("end", region.range().end());
        json.writeStringField("server", region.server());
        json.writeNumberField("files", region.files());
        json.writeNumberField("bytes", region.bytes());
        json.writeNumberField("memtableBytes", region.memtableBytes());
        json.writeNumberField("pendingBytes", region.pendingBytes());
        json.writeNumberField("jobs", region.jobs());
        json.writeNumberField("handovers", region.handovers());
        json.writeStringField("stall", region.stall());
        json.writeStringField("problem", region.problem());
        json.writeEndObject();
    }

    private void write(ClusterStatus.Totals totals) throws IOException {
        json.writeObjectFieldStart("compactions");
        json.writeNumberField("queued", totals.queued());
        json.writeNumberField("running", totals.running());
        json.writeNumberField("completedRemote", totals.completedRemote());
        json.writeNumberField("completedLocal", totals.completedLocal());
        json.writeNumberField("backlogBytes", totals.backlogBytes());
        json.writeNumberField("oldestJobMillis", totals.oldestJob().toMillis());
        json.writeObjectFieldStart("wantedServers");
        for (Map.Entry<String, Integer> pool : totals.wantedServers().entrySet()) {
            json.writeNumberField(pool.getKey(), pool.getValue());
        }
        json.writeEndObject();
        json.writeEndObject();
    }

    /** The plain field is always there. For a key that is not UTF-8 it has escapes, and a twin in Base64. */
    private void writeKey(String name, byte[] key) throws IOException {
        boolean text = Utf8.isWellFormed(key);
        json.writeStringField(name, text ? new String(key, UTF_8) : Show.bytes(key));
        if (!text) {
            json.writeBinaryField(name + "_base64", key);
        }
    }
}
