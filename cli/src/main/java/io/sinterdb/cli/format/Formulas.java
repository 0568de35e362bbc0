package io.sinterdb.cli.format;

import io.sinterdb.common.text.TextFile;

/** Keeps a spreadsheet from running a cell as a formula, by an apostrophe that can be taken off again exactly. */
final class Formulas {
    private static final String TRIGGERS = "'=+-@＝＋－＠";

    private Formulas() {}

    /** Judges by the first character. A blank counts, since a spreadsheet may strip it and find a formula behind. */
    static boolean needsApostrophe(String cell) {
        return !cell.isEmpty()
                && (TRIGGERS.indexOf(cell.charAt(0)) >= 0
                        || TextFile.strip(cell.substring(0, 1)).isEmpty());
    }

    static boolean isDefused(String cell) {
        return cell.length() > 1 && cell.charAt(0) == '\'' && needsApostrophe(cell.substring(1, 2));
    }
}
