package io.sinterdb.common.server;

import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.internal.Role;
import java.util.List;
import java.util.function.Function;

/** What one kind of server process is made of. */
public record Blueprint(
        Role role, Function<ServerContext, Server> server, List<Function<Extension.Host, Extension>> extensions) {
    /** A role as users spell it, such as {@code region-server}. */
    public static String nameOf(Role role) {
        return ValueType.spell(role).substring("role-".length());
    }
}
