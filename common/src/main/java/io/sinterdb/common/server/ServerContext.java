package io.sinterdb.common.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.sinterdb.common.membership.Membership;
import io.sinterdb.common.rpc.Network;
import io.sinterdb.common.runtime.Environment;
import io.sinterdb.common.settings.Settings;
import io.sinterdb.common.storage.LogStore;
import io.sinterdb.common.storage.ObjectStore;

/** Everything outside itself that a role touches. Whoever builds the context closes its parts. */
public record ServerContext(
        Settings settings,
        Environment environment,
        Network network,
        Membership membership,
        ObjectStore objects,
        LogStore logs,
        MeterRegistry meters) {}
