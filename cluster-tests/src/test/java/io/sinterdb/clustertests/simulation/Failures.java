package io.sinterdb.clustertests.simulation;

import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.proto.v1.Failure;

/** Tells the failures that faults explain from those that they cannot: no fault here damages a synced byte. */
final class Failures {
    private Failures() {}

    static boolean isBug(Throwable failure) {
        return isBug(ServiceException.of(failure).code());
    }

    static boolean isBug(Failure.Code code) {
        return code == Failure.Code.INTERNAL || code == Failure.Code.CORRUPT;
    }
}
