package io.sinterdb.common.security;

import static io.sinterdb.common.security.Right.ADMIN;
import static io.sinterdb.common.security.Right.READ;
import static io.sinterdb.common.security.Right.WRITE;

import com.google.protobuf.Message;
import io.sinterdb.proto.v1.TableList;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * What a token needs for each gRPC method. A method that is not listed is for servers alone. The rules apply at the
 * first server that a call meets; a server that forwards a unary call then does so in its own name.
 */
final class AccessRules {
    /** Throws unless the caller may send this request. */
    @FunctionalInterface
    interface Rule {
        void check(Grants caller, Message request);
    }

    private static final Rule ANY_TOKEN = (caller, request) -> {};
    private static final Map<String, Rule> RULES = new HashMap<>();

    static {
        String store = "sinter.v1.Store";
        allow(store, onItsTable(READ), "Get", "MultiGet", "Scan");
        allow(store, onItsTable(WRITE), "Put", "Delete", "Write");

        String admin = "sinter.v1.Admin";
        allow(admin, ANY_TOKEN, "ListTables");
        allow(admin, onItsTable(READ), "DescribeTable", "Explain");
        allow(admin, onItsTable(ADMIN), "CreateTable", "AlterTable", "DropTable", "CreateSnapshot", "Repair");
        allow(admin, onItsTable(ADMIN), "Flush", "Compact", "Split", "Merge", "Move");
        allow(admin, onEveryTable(READ), "Status", "ListSnapshots");
        // A snapshot's name does not say whose data it holds, and a backup's URI reaches other storage.
        allow(admin, onEveryTable(ADMIN), "DropSnapshot", "CloneSnapshot", "RestoreSnapshot");
        allow(admin, onEveryTable(ADMIN), "Backup", "ListBackups", "RestoreBackup", "Drain", "Verify");

        String compactions = "sinter.v1.Compactions";
        allow(compactions, onItsTable(READ), "ListCompactions");
        allow(compactions, onItsTable(ADMIN), "PauseCompactions", "ResumeCompactions", "CancelCompactions");

        allow("sinter.internal.Routing", onItsTable(READ), "Locate");
        // These calls name regions, not tables, so the region server checks each one.
        allow("sinter.internal.RegionData", ANY_TOKEN, "Exchange");
        allow("sinter.internal.Relay", ANY_TOKEN, "Exchange");
        allow("grpc.reflection.v1.ServerReflection", ANY_TOKEN, "ServerReflectionInfo");
    }

    private AccessRules() {}

    static boolean isOpen(String method) {
        return method.startsWith("grpc.health.v1.Health/");
    }

    static Optional<Rule> forTokens(String method) {
        return Optional.ofNullable(RULES.get(method));
    }

    /** Leaves out of a reply what the caller may not see. */
    static Object visibleTo(Grants caller, Object reply) {
        if (reply instanceof TableList all) {
            return TableList.newBuilder()
                    .addAllTables(all.getTablesList().stream()
                            .filter(table -> caller.allows(READ, table))
                            .toList())
                    .build();
        }
        return reply;
    }

    private static void allow(String service, Rule rule, String... methods) {
        for (String method : methods) {
            RULES.put(service + "/" + method, rule);
        }
    }

    /** A request that names no table is about all of them. */
    private static Rule onItsTable(Right right) {
        return (caller, request) -> {
            String table =
                    (String) request.getField(request.getDescriptorForType().findFieldByName("table"));
            caller.require(right, table.isEmpty() ? Grants.EVERY_TABLE : table);
        };
    }

    private static Rule onEveryTable(Right right) {
        return (caller, request) -> caller.require(right, Grants.EVERY_TABLE);
    }
}
