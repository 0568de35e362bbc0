package io.sinterdb.cli.compactions;

import com.fasterxml.jackson.core.JsonGenerator;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.Terminal;
import io.sinterdb.cli.format.JsonOutput;
import io.sinterdb.client.CompactionInfo;
import io.sinterdb.client.CompactionReport;
import io.sinterdb.common.settings.ValueType;
import java.io.IOException;

/** The output of {@code compactions --json}. */
final class ReportJson {
    private ReportJson() {}

    static void print(CompactionReport report, Terminal terminal) throws IOException {
        try (JsonGenerator json = JsonOutput.open(terminal.bytes(), terminal.outIsScreen())) {
            json.writeStartObject();
            json.writeArrayFieldStart("jobs");
            for (CompactionInfo job : report.jobs()) {
                write(job, json);
            }
            json.writeEndArray();
            json.writeArrayFieldStart("pools");
            for (CompactionReport.Pool pool : report.pools()) {
                write(pool, json);
            }
            json.writeEndArray();
            json.writeBooleanField("allPaused", report.allPaused());
            json.writeFieldName("pausedTables");
            json.writeArray(
                    report.pausedTables().toArray(String[]::new),
                    0,
                    report.pausedTables().size());
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }

    private static void write(CompactionInfo job, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("id", job.id());
        json.writeStringField("table", job.table());
        json.writeNumberField("region", job.region());
        json.writeStringField("state", ValueType.spell(job.state()));
        json.writeStringField("detail", job.detail());
        json.writeStringField("reason", job.reason());
        json.writeStringField("urgency", job.urgency());
        json.writeNumberField("inputFiles", job.inputFiles());
        json.writeNumberField("inputBytes", job.inputBytes());
        json.writeNumberField("finishedFiles", job.finishedFiles());
        json.writeNumberField("progress", job.progress());
        json.writeNumberField("ageMillis", job.age().toMillis());
        if (job.timeLeft().isPresent()) {
            json.writeNumberField("millisLeft", job.timeLeft().get().toMillis());
        }
        json.writeStringField("owner", job.owner());
        json.writeBooleanField("local", job.local());
        json.writeStringField("pool", job.pool());
        json.writeArrayFieldStart("slices");
        for (CompactionInfo.Slice slice : job.slices()) {
            json.writeStartObject();
            json.writeStringField("server", slice.server());
            json.writeNumberField("progress", slice.progress());
            json.writeStringField("start", Show.bytes(slice.range().start()));
            json.writeStringField("end", Show.bytes(slice.range().end()));
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    private static void write(CompactionReport.Pool pool, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("name", pool.name());
        json.writeNumberField("servers", pool.servers());
        json.writeNumberField("wantedServers", pool.wantedServers());
        json.writeNumberField("slots", pool.slots());
        json.writeNumberField("busySlots", pool.busySlots());
        json.writeNumberField("backlogBytes", pool.backlogBytes());
        json.writeEndObject();
    }
}
