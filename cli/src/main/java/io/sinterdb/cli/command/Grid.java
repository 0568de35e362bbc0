package io.sinterdb.cli.command;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Aligned columns for people. A heading that starts with {@code >} aligns its column to the right. */
public final class Grid {
    private final boolean[] right;
    private final List<List<String>> rows = new ArrayList<>();

    public Grid(String... headings) {
        right = new boolean[headings.length];
        for (int i = 0; i < headings.length; i++) {
            right[i] = headings[i].startsWith(">");
        }
        rows.add(
                Arrays.stream(headings).map(name -> name.replaceFirst("^>", "")).toList());
    }

    /** Adds a row with a cell for each heading. Control characters are escaped. */
    public void add(Object... cells) {
        rows.add(Arrays.stream(cells).map(cell -> Show.text(cell.toString())).toList());
    }

    public void print(PrintWriter out) {
        int[] widths = new int[right.length];
        for (List<String> row : rows) {
            Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length()));
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < widths.length; i++) {
                String padding = " ".repeat(widths[i] - row.get(i).length());
                line.append(right[i] ? padding + row.get(i) : row.get(i) + padding)
                        .append("  ");
            }
            out.println(line.toString().stripTrailing());
        }
    }
}
