package io.sinterdb.cli.command;

import picocli.CommandLine.Parameters;

/** A client command whose first argument is a table. */
public abstract class TableCommand extends ClusterCommand {
    @Parameters(index = "0", paramLabel = "TABLE", description = "The table's name.")
    private String table = "";

    protected final String table() {
        return table;
    }
}
