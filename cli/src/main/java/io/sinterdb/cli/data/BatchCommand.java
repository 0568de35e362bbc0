package io.sinterdb.cli.data;

import com.fasterxml.jackson.core.JsonGenerator;
import com.google.common.primitives.Longs;
import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.cli.command.TextInput;
import io.sinterdb.cli.format.Batch;
import io.sinterdb.cli.format.JsonOutput;
import io.sinterdb.client.Result;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import io.sinterdb.client.Table;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "batch",
        description = {
            "Apply a file of puts, deletes and increments, and print a result for each.",
            "Each line is a JSON object with \"op\" and \"key\". The operations are put (\"value\", \"ttl\"), delete,"
                    + " increment (\"by\") and, as conditions of an atomic batch, expect (\"value\") and expect-absent."
        },
        footer = {
            "  sinter batch accounts --atomic - <<'END'",
            "  {\"op\":\"expect\", \"key\":\"ada/state\", \"value\":\"open\"}",
            "  {\"op\":\"increment\", \"key\":\"ada/balance\", \"by\":-20}",
            "  {\"op\":\"put\", \"key\":\"ada/last\", \"value\":\"books\"}",
            "  END"
        })
public final class BatchCommand extends TableCommand {
    @Parameters(index = "1", paramLabel = "FILE", description = "The operations, or - for standard input.")
    private String path = "";

    @Option(
            names = "--atomic",
            description = "Apply all or none. The keys must lie in one of the table's atomic groups.")
    private boolean atomic;

    @Mixin
    private final TextInput input = new TextInput();

    @Override
    protected void run(SinterClient client) throws IOException {
        Batch batch;
        try (TextFile file = input.open(terminal(), path)) {
            batch = Batch.read(file);
            TextInput.noteGuess(terminal(), file);
        }
        if (batch.mutations().isEmpty()) {
            throw CommandException.badInput("the batch changes nothing; give it a put, a delete or an increment");
        }
        if (!atomic && !batch.conditions().isEmpty()) {
            throw CommandException.badInput("only an atomic batch can have conditions; pass --atomic");
        }
        try (JsonGenerator json = JsonOutput.open(terminal().bytes(), terminal().outIsScreen())) {
            if (atomic) {
                applyAtomically(client.table(table()), batch, json);
            } else {
                applyEach(client.table(table()), batch, json);
            }
        }
    }

    private static void applyAtomically(Table table, Batch batch, JsonGenerator json) throws IOException {
        Result result = table.atomic(batch.conditions(), batch.mutations());
        json.writeStartObject();
        writeRest(result, json);
        if (!result.applied()) {
            throw CommandException.negative("a condition of the batch does not hold; nothing was changed");
        }
    }

    private static void applyEach(Table table, Batch batch, JsonGenerator json) throws IOException {
        List<Result> results = table.batch(batch.mutations());
        for (int i = 0; i < results.size(); i++) {
            json.writeStartObject();
            json.writeNumberField("line", batch.lines().get(i));
            writeRest(results.get(i), json);
        }
        List<CommandException> failures = results.stream()
                .flatMap(result -> result.failure().stream())
                .map(CommandException::of)
                .toList();
        if (!failures.isEmpty()) {
            throw Collections.max(failures, Comparator.comparingInt(CommandException::status))
                    .adding("; " + failures.size() + " of " + Show.count(results.size(), "operation") + " failed");
        }
    }

    private static void writeRest(Result result, JsonGenerator json) throws IOException {
        json.writeFieldName("applied");
        if (result.failure().map(SinterException::isOutcomeKnown).orElse(true)) {
            json.writeBoolean(result.applied());
        } else {
            json.writeNull();
        }
        if (!result.counts().isEmpty()) {
            json.writeFieldName("counts");
            json.writeArray(Longs.toArray(result.counts()), 0, result.counts().size());
        }
        if (result.failure().isPresent()) {
            json.writeStringField("error", result.failure().get().getMessage());
        }
        json.writeEndObject();
        json.writeRaw('\n');
    }
}
