package io.sinterdb.common.security;

import io.grpc.Context;
import io.grpc.Metadata;
import io.sinterdb.common.rpc.ServiceException;
import io.sinterdb.common.settings.ValueType;
import io.sinterdb.proto.v1.Failure.Code;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What one caller may do. Immutable. */
public final class Grants {
    /** Stands for every table, and so for the cluster as a whole. */
    public static final String EVERY_TABLE = "*";

    /** The grants of a server, and of everybody where security is off. */
    public static final Grants ALL = new Grants("server", null, Map.of(EVERY_TABLE, Right.ADMIN));

    /** Carries {@code Bearer TOKEN}. */
    public static final Metadata.Key<String> HEADER =
            Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);

    static final Context.Key<Grants> KEY = Context.keyWithDefault("sinter-grants", ALL);

    private final String name;
    private final @Nullable String token;
    private final Map<String, Right> rights;
    private final int onEveryTable;

    Grants(String name, @Nullable String token, Map<String, Right> rights) {
        this.name = name;
        this.token = token;
        this.rights = Map.copyOf(rights);
        this.onEveryTable = strength(rights.get(EVERY_TABLE));
    }

    /**
     * The caller of the gRPC call that this thread is handling. Take it before work moves to another thread: there
     * the server acts for itself, and the answer is {@link #ALL}.
     */
    public static Grants current() {
        return KEY.get();
    }

    boolean allows(Right right, String table) {
        return onEveryTable >= strength(right) || strength(rights.get(table)) >= strength(right);
    }

    /** Throws a {@link ServiceException} with the code {@code FORBIDDEN} unless the caller has the right. */
    public void require(Right right, String table) {
        if (!allows(right, table)) {
            String object = table.equals(EVERY_TABLE) ? "every table" : "table '" + table + "'";
            throw new ServiceException(
                    Code.FORBIDDEN,
                    "token '" + name + "' has no " + ValueType.spell(right) + " right on " + object
                            + "; use a token that has it");
        }
    }

    /** The token to present when a call is passed on in this caller's name. A server has none. */
    public Optional<String> token() {
        return Optional.ofNullable(token);
    }

    boolean hasSameRights(Grants other) {
        return rights.equals(other.rights);
    }

    private static int strength(@Nullable Right right) {
        if (right == null) {
            return 0;
        }
        return switch (right) {
            case READ -> 1;
            case WRITE -> 2;
            case ADMIN -> 3;
        };
    }

    @Override
    public String toString() {
        return name;
    }
}
