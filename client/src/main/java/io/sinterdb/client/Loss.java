package io.sinterdb.client;

import io.sinterdb.proto.v1.RepairReport;

/**
 * A damaged file that a repair sets aside.
 *
 * @param file its name in storage
 * @param range the keys that may be missing, or show an older value
 * @param movedTo where it is kept
 * @param cause what is wrong with it
 */
public record Loss(String file, KeyRange range, String movedTo, String cause) {
    static Loss of(RepairReport.Loss from) {
        return new Loss(from.getFile(), new KeyRange(from.getRange()), from.getMovedTo(), from.getCause());
    }
}
