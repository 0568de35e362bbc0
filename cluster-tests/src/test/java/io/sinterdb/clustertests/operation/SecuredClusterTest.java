package io.sinterdb.clustertests.operation;

import static io.sinterdb.clustertests.harness.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.reflect.ClassPath;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.MethodDescriptor;
import io.grpc.ServiceDescriptor;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import io.grpc.health.v1.HealthCheckRequest;
import io.grpc.health.v1.HealthGrpc;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServiceResponse;
import io.sinterdb.client.SinterClient;
import io.sinterdb.client.SinterException;
import io.sinterdb.clustertests.harness.Certificates;
import io.sinterdb.clustertests.harness.InProcessCluster;
import io.sinterdb.clustertests.harness.Node;
import io.sinterdb.common.security.Tls;
import io.sinterdb.common.security.Tokens;
import io.sinterdb.proto.internal.Call;
import io.sinterdb.proto.internal.NodeGrpc;
import io.sinterdb.proto.internal.Role;
import io.sinterdb.proto.internal.StartScan;
import io.sinterdb.proto.internal.Write;
import io.sinterdb.proto.v1.Failure;
import io.sinterdb.proto.v1.Mutation;
import io.sinterdb.proto.v1.RegionStatus;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Walks every gRPC method and HTTP path of every role of a secured cluster that the test itself runs. */
class SecuredClusterTest {
    private static final String PASSWORD = "the-zookeeper-password";

    /** The methods that a token may call, by the strongest token that falls short. All others refuse every token. */
    private static final Map<String, String> FALLS_SHORT = new LinkedHashMap<>();

    /** Open to any token, and tested one by one for what they then give. */
    private static final Set<String> ANY_TOKEN = Set.of(
            "Admin/ListTables", "RegionData/Exchange", "Relay/Exchange", "ServerReflection/ServerReflectionInfo");

    static {
        fallsShort("admin:other", "Store/Get Store/MultiGet Store/Scan Routing/Locate Admin/DescribeTable");
        fallsShort("admin:other", "Compactions/ListCompactions Admin/Explain");
        fallsShort("read:*", "Store/Put Store/Delete Store/Write");
        fallsShort("write:*", "Admin/CreateTable Admin/AlterTable Admin/DropTable Admin/Flush Admin/Compact");
        fallsShort("write:*", "Admin/Split Admin/Merge Admin/Move Admin/CreateSnapshot Admin/Repair");
        fallsShort(
                "write:*", "Compactions/PauseCompactions Compactions/ResumeCompactions Compactions/CancelCompactions");
        fallsShort("admin:t", "Admin/Status Admin/ListSnapshots");
        fallsShort("write:* admin:t", "Admin/DropSnapshot Admin/CloneSnapshot Admin/RestoreSnapshot Admin/Drain");
        fallsShort("write:* admin:t", "Admin/Backup Admin/ListBackups Admin/RestoreBackup Admin/Verify");
    }

    @TempDir
    static Path directory;

    private static final Map<String, Tokens.Issued> TOKENS = new LinkedHashMap<>();
    private static Certificates certificates;
    private static InProcessCluster cluster;
    private static Caller outsider;

    @BeforeAll
    static void start() throws Exception {
        certificates = Certificates.create(directory, "cluster");
        for (String rights :
                List.of("admin:*", "admin:other", "read:*", "write:*", "admin:t", "write:* admin:t", "write:t")) {
            TOKENS.put(rights, Tokens.parse("", "").issue("token" + TOKENS.size(), List.of(rights.split(" ", -1))));
        }
        writeTokens();
        cluster = InProcessCluster.builder(directory)
                .coordinators(2)
                .regionServers(1)
                .set("tls.identity", certificates.identity().toString())
                .set("tls.ca", certificates.authority().toString())
                .set("tokens.file", directory.resolve("tokens").toString())
                .set("zookeeper.password", PASSWORD)
                .start();
        outsider = new Caller(trustingTheCluster().build());
        try (SinterClient operator = client("admin:*")) {
            operator.admin().createTable("other");
            operator.admin().createTable("t");
            operator.table("t").put("k", "v");
        }
    }

    @AfterAll
    static void stop() {
        outsider.close();
        cluster.close();
    }

    @Test
    void everyMethodIsClosedToNoTokenAndToOneThatFallsShort() throws Exception {
        List<MethodDescriptor<Message, Message>> methods = everyMethod();
        Set<String> served = new TreeSet<>();
        for (Node node : cluster.servers()) {
            assertThat(servicesOf(node))
                    .allMatch(service -> service.startsWith("grpc.health.")
                            || methods.stream().anyMatch(method -> service.equals(method.getServiceName())));
            for (MethodDescriptor<Message, Message> method : methods) {
                String name = nameOf(method);
                Status.Code bare = outsider.codeOf(node, method, requestFor(method), null);
                if (bare == Status.Code.UNIMPLEMENTED) {
                    continue;
                }
                served.add(name);
                assertThat(List.of(bare, outsider.codeOf(node, method, requestFor(method), "unknown")))
                        .as("%s on %s", name, node.id())
                        .containsOnly(Status.Code.UNAUTHENTICATED);
                if (!ANY_TOKEN.contains(name)) {
                    String weak = token(FALLS_SHORT.getOrDefault(name, "admin:*"));
                    assertThat(outsider.codeOf(node, method, requestFor(method), weak))
                            .as("%s on %s", name, node.id())
                            .isEqualTo(Status.Code.PERMISSION_DENIED);
                }
            }
        }
        assertThat(served)
                .containsExactlyInAnyOrderElementsOf(
                        methods.stream().map(SecuredClusterTest::nameOf).toList());
        assertThat(FALLS_SHORT.keySet()).isSubsetOf(served);
        System.out.println(
                served.size() + " methods are closed on " + cluster.servers().size() + " servers");
    }

    @Test
    void everyPublicMethodLetsAnOperatorIn() throws Exception {
        Node node = cluster.servers(Role.ROLE_COMPACTION_SERVER).get(0);
        for (MethodDescriptor<Message, Message> method : everyMethod()) {
            if (method.getFullMethodName().startsWith("sinter.v1.")) {
                assertThat(outsider.codeOf(node, method, prototypeOf(method), token("admin:*")))
                        .as(nameOf(method))
                        .isIn(Status.Code.OK, Status.Code.INVALID_ARGUMENT, Status.Code.NOT_FOUND);
            }
        }
    }

    @Test
    void eachCallOfAStreamIsCheckedAtTheRegion() {
        RegionStatus region = cluster.status().getRegionsList().stream()
                .filter(found -> found.getTable().equals("t"))
                .findFirst()
                .orElseThrow();
        ByteString key = ByteString.copyFromUtf8("k");
        Call.Builder call = Call.newBuilder().setId(1).setRegion(region.getId());
        Call get = call.setGet(key).build();
        Call scan = call.setStartScan(StartScan.getDefaultInstance()).build();
        Call delete = call.setWrite(Write.newBuilder()
                        .addMutations(
                                Mutation.newBuilder().setKey(key).setDelete(Mutation.Delete.getDefaultInstance())))
                .build();
        Node owner = cluster.server(region.getServer());

        for (Node via : cluster.servers()) {
            assertThat(outsider.exchange(via, owner, get, token("read:*"))
                            .getValue()
                            .toStringUtf8())
                    .isEqualTo("v");
            assertThat(List.of(
                            outsider.exchange(via, owner, get, token("admin:other")),
                            outsider.exchange(via, owner, scan, token("admin:other")),
                            outsider.exchange(via, owner, delete, token("read:*"))))
                    .allMatch(reply -> reply.getFailure().getCode() == Failure.Code.FORBIDDEN);
        }
    }

    @Test
    void everyPageButTheHealthChecksNeedsTheRightToReadEverything() throws Exception {
        HttpClient http = HttpClient.newBuilder()
                .sslContext(Tls.of(cluster.settings()).orElseThrow().context())
                .build();
        for (InProcessCluster.Hosted node : cluster.servers()) {
            assertThat(node.host().pages()).contains("/metrics", "/healthz", "/readyz");
            for (String path : node.host().pages()) {
                List<HttpResponse<String>> answers = new ArrayList<>();
                for (String token : Arrays.asList(null, "unknown", token("admin:t"), token("read:*"))) {
                    HttpRequest.Builder request =
                            HttpRequest.newBuilder(URI.create("https://" + node.httpAddress() + path));
                    if (token != null) {
                        request.header("Authorization", "Bearer " + token);
                    }
                    answers.add(http.send(request.build(), HttpResponse.BodyHandlers.ofString()));
                }
                List<Integer> statuses =
                        answers.stream().map(HttpResponse::statusCode).toList();
                if (path.equals("/healthz") || path.equals("/readyz")) {
                    assertThat(statuses).containsOnly(200);
                } else {
                    assertThat(statuses.subList(0, 3)).as(path).containsExactly(401, 401, 403);
                    assertThat(statuses.get(3)).as(path).isIn(200, 400, 404);
                }
                answers.forEach(
                        answer -> assertThat(answer.body()).doesNotContain(PASSWORD, token("read:*"), "PRIVATE KEY"));
            }
            assertThat(outsider.codeOf(
                            node, HealthGrpc.getCheckMethod(), HealthCheckRequest.getDefaultInstance(), null))
                    .isEqualTo(Status.Code.OK);
        }
    }

    @Test
    void neitherPlainTextNorAnotherAuthoritysCertificateMakesAServer() throws Exception {
        Path stranger = Certificates.create(directory, "stranger").identity();
        ChannelCredentials foreign = trustingTheCluster()
                .keyManager(stranger.toFile(), stranger.toFile())
                .build();
        for (ChannelCredentials credentials : List.of(InsecureChannelCredentials.create(), foreign)) {
            try (Caller caller = new Caller(credentials)) {
                assertThat(caller.codeOf(
                                cluster.leader(),
                                NodeGrpc.getDescribeMethod(),
                                prototypeOf(NodeGrpc.getDescribeMethod()),
                                null))
                        .isIn(Status.Code.UNAVAILABLE, Status.Code.UNAUTHENTICATED);
            }
        }
    }

    @Test
    void aTokenSeesOnlyItsTablesAndLosesItsOpenStreamWhenRevoked() throws IOException {
        try (SinterClient shop = client("write:t")) {
            assertThat(shop.admin().listTables()).containsExactly("t");
            shop.table("t").put("mine", "1");
            assertThatThrownBy(() -> shop.table("other").get("k")).isInstanceOf(SinterException.AccessDenied.class);

            TOKENS.remove("write:t");
            writeTokens();

            eventually()
                    .untilAsserted(
                            () -> assertThatThrownBy(() -> shop.table("t").get("k"))
                                    .isInstanceOf(SinterException.AccessDenied.class));
        }
    }

    @Test
    void serversCompactAndWarmUpAcrossMutualTls() {
        try (SinterClient owner = client("admin:t")) {
            for (String key : List.of("a", "b")) {
                owner.table("t").put("shared", key);
                owner.admin().flush("t");
            }
            assertThat(owner.table("t").get("shared".getBytes(UTF_8))).isPresent();
            owner.admin().compact("t");
        }
        assertThat(cluster.awaitStatus(status -> status.getCompactions().getCompletedRemote() > 0)
                        .toString())
                .doesNotContain(PASSWORD);
    }

    /** Every method that the protocol declares, so that a new one is walked without being listed here. */
    @SuppressWarnings("unchecked")
    private static List<MethodDescriptor<Message, Message>> everyMethod() throws Exception {
        List<ServiceDescriptor> services = new ArrayList<>(List.of(ServerReflectionGrpc.getServiceDescriptor()));
        for (ClassPath.ClassInfo type :
                ClassPath.from(NodeGrpc.class.getClassLoader()).getTopLevelClassesRecursive("io.sinterdb.proto")) {
            if (type.getName().endsWith("Grpc")) {
                services.add((ServiceDescriptor)
                        type.load().getMethod("getServiceDescriptor").invoke(null));
            }
        }
        return services.stream()
                .flatMap(service -> service.getMethods().stream())
                .map(method -> (MethodDescriptor<Message, Message>) method)
                .toList();
    }

    private static List<String> servicesOf(Node node) {
        ServerReflectionRequest list =
                ServerReflectionRequest.newBuilder().setListServices("").build();
        return outsider
                .call(node, ServerReflectionGrpc.getServerReflectionInfoMethod(), list, token("read:*"))
                .getListServicesResponse()
                .getServiceList()
                .stream()
                .map(ServiceResponse::getName)
                .toList();
    }

    private static Message requestFor(MethodDescriptor<Message, Message> method) {
        Message empty = prototypeOf(method);
        FieldDescriptor table = empty.getDescriptorForType().findFieldByName("table");
        return table != null && table.getType() == FieldDescriptor.Type.STRING
                ? empty.toBuilder().setField(table, "t").build()
                : empty;
    }

    private static <Q> Q prototypeOf(MethodDescriptor<Q, ?> method) {
        return ((MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller()).getMessagePrototype();
    }

    private static String nameOf(MethodDescriptor<?, ?> method) {
        return method.getFullMethodName().replaceFirst(".*\\.", "");
    }

    private static void fallsShort(String rights, String methods) {
        List.of(methods.split(" ", -1)).forEach(method -> FALLS_SHORT.put(method, rights));
    }

    private static TlsChannelCredentials.Builder trustingTheCluster() throws IOException {
        return TlsChannelCredentials.newBuilder()
                .trustManager(certificates.authority().toFile());
    }

    private static SinterClient client(String rights) {
        return cluster.clientBuilder()
                .tls(certificates.authority())
                .token(token(rights))
                .build();
    }

    private static String token(String rights) {
        return TOKENS.get(rights).token();
    }

    private static void writeTokens() throws IOException {
        Path fresh = Files.write(
                directory.resolve("tokens.new"),
                TOKENS.values().stream().map(Tokens.Issued::line).toList());
        Files.move(fresh, directory.resolve("tokens"), StandardCopyOption.ATOMIC_MOVE);
    }
}
