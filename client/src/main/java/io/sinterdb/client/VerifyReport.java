package io.sinterdb.client;

import java.util.List;

/**
 * What a check of the cluster's storage found.
 *
 * @param manifests manifests checked
 * @param files data files checked
 * @param logs logs checked
 * @param bytes bytes read
 * @param damage one line for each fault, with its file and offset
 * @param orphans files that nothing refers to
 * @param warnings what is not damage, but worth a look
 */
public record VerifyReport(
        long manifests,
        long files,
        long logs,
        long bytes,
        List<String> damage,
        List<String> orphans,
        List<String> warnings) {
    static VerifyReport of(io.sinterdb.proto.v1.VerifyReport from) {
        return new VerifyReport(
                from.getManifests(),
                from.getFiles(),
                from.getLogs(),
                from.getBytes(),
                List.copyOf(from.getDamageList()),
                List.copyOf(from.getOrphansList()),
                List.copyOf(from.getWarningsList()));
    }
}
