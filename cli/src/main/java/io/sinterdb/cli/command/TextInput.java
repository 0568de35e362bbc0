package io.sinterdb.cli.command;

import io.sinterdb.common.text.TextFile;
import java.io.IOException;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for every command that reads a text file. */
public final class TextInput {
    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The file's encoding, if it is not Unicode or Windows-1252.")
    private @Nullable Charset encoding;

    /** Opens a file, or standard input for {@code -}. */
    public TextFile open(Terminal terminal, String file) throws IOException {
        return new TextFile(
                file.equals("-") ? "standard input" : file,
                terminal.open(file),
                encoding,
                "name its encoding, as in --encoding windows-1251, or " + TextFile.SAVE_AS_UTF_8);
    }

    /** Tells the user if the encoding of what has been read was a guess. */
    public static void noteGuess(Terminal terminal, TextFile file) {
        if (file.guessedWindows1252()) {
            terminal.note(file.name() + " is not UTF-8, and was read as Windows-1252; --encoding names another");
        }
    }
}
