package io.sinterdb.cli.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sinterdb.cli.command.Show;
import io.sinterdb.client.Condition;
import io.sinterdb.client.Mutation;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.common.text.TextException;
import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * A file of operations, one JSON object each, which is read whole so that a bad line changes nothing.
 *
 * @param lines the line of each mutation
 */
public record Batch(List<Condition> conditions, List<Mutation> mutations, List<Long> lines) {
    private static final int MAX_OPERATIONS = 10_000;
    private static final long MAX_BYTES = 32 << 20;

    public static Batch read(TextFile file) throws IOException {
        Batch batch = new Batch(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        JsonRecords records = new JsonRecords(file);
        long bytes = 0;
        for (JsonRecord object = records.next(); object != null; object = records.next()) {
            bytes += batch.add(object);
            if (bytes > MAX_BYTES || batch.conditions.size() + batch.mutations.size() > MAX_OPERATIONS) {
                throw object.refusal(
                        "a batch has at most 10,000 operations and 32 MiB; send it in parts, or use import");
            }
        }
        return batch;
    }

    /** Returns the size of the operation that it adds. */
    private int add(JsonRecord object) throws TextException {
        String op = object.has("op") ? text(object, "op") : "put";
        Set<String> known = switch (op) {
            case "put" -> Set.of("op", "key", "value", "ttl");
            case "expect" -> Set.of("op", "key", "value");
            case "increment" -> Set.of("op", "key", "by");
            case "delete", "expect-absent" -> Set.of("op", "key");
            default ->
                throw object.refusal(
                        Show.quoted(op) + " is no operation; use put, delete, increment, expect or expect-absent");
        };
        for (String name : object.fields().keySet()) {
            if (!known.contains(Names.fold(name).replaceFirst("base64$", ""))) {
                throw object.refusal(op + " takes no field " + Show.quoted(name) + "; correct or remove it");
            }
        }
        byte[] value = known.contains("value") ? object.bytes(Fields.VALUE, "add it") : new byte[0];
        byte[] key = Row.checked(object.file(), object.line(), object.bytes(Fields.KEY, "add it"), value)
                .key();
        switch (op) {
            case "expect" -> conditions.add(Condition.valueIs(key, value));
            case "expect-absent" -> conditions.add(Condition.absent(key));
            case "delete" -> mutations.add(Mutation.delete(key));
            case "increment" -> mutations.add(Mutation.increment(key, object.has("by") ? by(object) : 1));
            default ->
                mutations.add(
                        object.has("ttl") ? Mutation.put(key, value).withTtl(ttl(object)) : Mutation.put(key, value));
        }
        if (lines.size() < mutations.size()) {
            lines.add(object.line());
        }
        return key.length + value.length;
    }

    private static long by(JsonRecord object) throws TextException {
        return parse(object, "by", new ValueType<>("a whole number of at most 64 bits", Long::parseLong));
    }

    private static Duration ttl(JsonRecord object) throws TextException {
        return parse(object, "ttl", ValueType.DURATION);
    }

    private static <T> T parse(JsonRecord object, String name, ValueType<T> type) throws TextException {
        String text = text(object, name);
        try {
            return type.parser().apply(text);
        } catch (IllegalArgumentException | ArithmeticException e) {
            throw object.refusal("'" + name + "' is " + Show.quoted(text) + "; give " + type.description());
        }
    }

    private static String text(JsonRecord object, String name) throws TextException {
        return new String(object.bytes(name, "add it"), UTF_8);
    }
}
