package io.sinterdb.cli.format;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a user should know about how a file was read, though it was no error. A remark that recurs is made once. */
public final class Remarks {
    private static final int MAX_KINDS = 16;

    private record Sightings(long firstLine, long lastLine, long count) {}

    private final List<String> general = new ArrayList<>();
    private final Map<String, Sightings> byRow = new LinkedHashMap<>();

    void add(String remark) {
        general.add(remark);
    }

    void add(long line, String remark) {
        if (byRow.size() < MAX_KINDS || byRow.containsKey(remark)) {
            byRow.merge(
                    remark,
                    new Sightings(line, line, 1),
                    (seen, next) -> seen.lastLine == line ? seen : new Sightings(seen.firstLine, line, seen.count + 1));
        }
    }

    public List<String> all() {
        List<String> all = new ArrayList<>(general);
        byRow.forEach((remark, seen) -> all.add("line " + seen.firstLine
                + (seen.count > 1 ? " and " + (seen.count - 1) + " more" : "") + ": " + remark));
        return all;
    }
}
