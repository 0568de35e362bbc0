package io.sinterdb.common.server;

import com.google.common.base.Throwables;
import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.sinterdb.common.settings.ClusterSettings;
import io.sinterdb.common.settings.SettingException;
import io.sinterdb.common.settings.Settings;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.util.List;

/** Where a server listens, and the name under which others reach it. */
public final class Endpoints {
    /** Starts to listen. */
    @FunctionalInterface
    public interface Binder<T> {
        T bind(InetSocketAddress address) throws IOException;
    }

    private final Settings settings;
    private final InetAddress listening;

    public Endpoints(Settings settings) {
        this.settings = settings;
        String host = settings.get(ClusterSettings.BIND_HOST);
        try {
            listening = InetAddress.getAllByName(host)[0];
        } catch (UnknownHostException e) {
            throw new SettingException("bind.host " + host + " is unknown; give one of this host's addresses");
        }
    }

    public InetAddress listening() {
        return listening;
    }

    /** Binds the first of {@code ports} that is free, or says which {@code option} to change. */
    public <T> T bind(List<Integer> ports, String option, Binder<T> binder) {
        String problem = "";
        for (int port : ports) {
            try {
                return binder.bind(new InetSocketAddress(listening, port));
            } catch (IOException e) {
                String cause = String.valueOf(Throwables.getRootCause(e).getMessage());
                String where = "port " + port + " on " + InetAddresses.toAddrString(listening);
                problem = cause.contains("in use")
                        ? where + " is in use; stop what holds it, or choose another with " + option
                        : "cannot listen on " + where + " (" + cause + "); check bind.host and " + option;
            }
        }
        throw new SettingException(problem);
    }

    /** As {@link #bind}, but lets the port go again and returns its number. */
    public int probe(List<Integer> ports, String option) {
        return bind(ports, option, address -> {
            try (ServerSocket socket = new ServerSocket()) {
                socket.bind(address);
                return socket.getLocalPort();
            }
        });
    }

    public String advertisedHost() {
        return settings.get(ClusterSettings.ADVERTISE_HOST)
                .orElseGet(() ->
                        listening.isAnyLocalAddress() ? outwardAddress() : settings.get(ClusterSettings.BIND_HOST));
    }

    /** Connecting a datagram socket sends nothing, but makes the kernel choose a route. */
    private String outwardAddress() {
        try {
            for (HostAndPort zooKeeper : settings.get(ClusterSettings.ZOOKEEPER)) {
                try (DatagramSocket socket = new DatagramSocket()) {
                    socket.connect(new InetSocketAddress(zooKeeper.getHost(), zooKeeper.getPort()));
                    InetAddress local = socket.getLocalAddress();
                    if (!local.isLoopbackAddress() && !local.isAnyLocalAddress()) {
                        return InetAddresses.toAddrString(local);
                    }
                } catch (IOException ignored) {
                    // Another ZooKeeper, or this host's own name, may still tell.
                }
            }
            return InetAddresses.toAddrString(InetAddress.getLocalHost());
        } catch (UnknownHostException e) {
            throw new SettingException("this host's address cannot be told; set advertise.host");
        }
    }
}
