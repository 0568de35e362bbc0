package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextFile;

/** Keeps a spreadsheet from running a cell as a formula, by an apostrophe that can be taken off again exactly. */
final class Formulas {
    private static final String TRIGGERS = "=+-@＝＋－＠";

    private Formulas() {}

    static String defuse(String cell) {
        return needsApostrophe(cell) ? "'" + cell : cell;
    }

    static boolean isDefused(String cell) {
        return cell.startsWith("'") && needsApostrophe(cell.substring(1));
    }

    private static boolean needsApostrophe(String cell) {
        if (cell.startsWith("'") || cell.startsWith("\t") || cell.startsWith("\r") || cell.startsWith("\n")) {
            return true;
        }
        String visible = TextFile.strip(cell);
        return !visible.isEmpty() && TRIGGERS.indexOf(visible.charAt(0)) >= 0;
    }
}
