package io.sinterdb.cli.data;

import io.sinterdb.cli.command.CommandException;
import io.sinterdb.cli.command.Escapes;
import io.sinterdb.cli.command.Show;
import io.sinterdb.cli.command.TableCommand;
import io.sinterdb.client.Condition;
import io.sinterdb.client.Mutation;
import io.sinterdb.client.SinterClient;
import io.sinterdb.common.key.Keys;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "put",
        description = "Set a key's value.",
        footer = {
            "  sinter put users ada 'Ada Lovelace'",
            "  sinter put locks job-7 worker-2 --if-absent --ttl 30s",
            "  sinter put photos ada --value-file ada.png",
            "  sinter put --escapes blobs 'id\\x00\\x2a' '\\xff\\xfe'"
        })
public final class PutCommand extends TableCommand {
    @Parameters(index = "1", paramLabel = "KEY", description = "From 1 byte to 16 KiB.")
    private String key = "";

    @Parameters(index = "2", arity = "0..1", paramLabel = "VALUE", description = "Up to 16 MiB. It may be empty.")
    private @Nullable String value;

    @Option(
            names = "--value-file",
            paramLabel = "FILE",
            description = "Take the value from a file, or - for standard input.")
    private @Nullable String valueFile;

    @Option(names = "--ttl", paramLabel = "TIME", description = "Let the value expire after this time.")
    private @Nullable Duration ttl;

    @Option(names = "--if-absent", description = "Only if the key has no value.")
    private boolean ifAbsent;

    @Option(names = "--if-value", paramLabel = "OLD", description = "Only if the key has this value.")
    private @Nullable String ifValue;

    @Mixin
    private final Escapes escapes = new Escapes();

    @Override
    protected void run(SinterClient client) throws IOException {
        if (ifAbsent && ifValue != null) {
            throw CommandException.badInput("--if-absent and --if-value cannot both hold; give one");
        }
        byte[] target = escapes.bytes(key);
        Mutation put = Mutation.put(target, value());
        List<Condition> conditions = ifAbsent
                ? List.of(Condition.absent(target))
                : ifValue != null ? List.of(Condition.valueIs(target, escapes.bytes(ifValue))) : List.of();
        if (!client.table(table())
                .atomic(conditions, List.of(ttl == null ? put : put.withTtl(ttl)))
                .applied()) {
            throw CommandException.negative("the key " + Show.key(target)
                    + (ifAbsent ? " has a value already" : " does not have that value") + "; nothing was changed");
        }
    }

    private byte[] value() throws IOException {
        if ((value == null) == (valueFile == null)) {
            throw CommandException.badInput("give either a VALUE after the key, or --value-file");
        }
        if (valueFile == null) {
            return escapes.bytes(value);
        }
        try (InputStream in = terminal().open(valueFile)) {
            byte[] bytes = in.readNBytes(Keys.MAX_VALUE_BYTES + 1);
            if (bytes.length > Keys.MAX_VALUE_BYTES) {
                throw CommandException.badInput("the value is over the limit of 16 MiB; store it in parts");
            }
            return bytes;
        }
    }
}
