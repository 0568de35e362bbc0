package io.sinterdb.clustertests.chaos;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** A TCP proxy between two loopback ports. While it is cut, connections stay open and hear nothing. */
final class Link implements Closeable {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final ServerSocket listener;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private volatile int target;
    private volatile CompletableFuture<Void> requests = CompletableFuture.completedFuture(null);
    private volatile CompletableFuture<Void> replies = requests;

    Link() {
        try {
            listener = new ServerSocket(0, 128, LOOPBACK);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inBackground(this::accept);
    }

    int port() {
        return listener.getLocalPort();
    }

    String address() {
        return "127.0.0.1:" + port();
    }

    /** Sets where new connections go. With zero they are refused, so that none reaches a port that was given up. */
    void leadTo(int port) {
        target = port;
    }

    /** Holds back the replies, and the requests too unless {@code oneWay}. */
    synchronized void cut(boolean oneWay) {
        if (replies.isDone()) {
            replies = new CompletableFuture<>();
        }
        if (!oneWay) {
            requests = replies;
        }
    }

    /** Lets traffic flow again. What was held back arrives late or, with {@code reset}, is lost with its connection. */
    synchronized void heal(boolean reset) {
        if (reset) {
            sockets.forEach(this::drop);
        }
        replies.complete(null);
    }

    @Override
    public void close() {
        drop(listener);
        heal(true);
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                Socket caller = listener.accept();
                inBackground(() -> serve(caller));
            } catch (IOException closed) {
                // The loop's condition tells.
            }
        }
    }

    private void serve(Socket caller) {
        sockets.add(caller);
        try {
            requests.join();
            int port = target;
            if (port != 0) {
                Socket callee = new Socket(LOOPBACK, port);
                sockets.add(callee);
                inBackground(() -> pump(callee, caller, true));
                pump(caller, callee, false);
            }
        } catch (IOException refused) {
            // The caller learns of it as its connection closes.
        } finally {
            drop(caller);
        }
    }

    private void pump(Socket from, Socket to, boolean isReply) {
        byte[] buffer = new byte[16 << 10];
        try {
            to.setTcpNoDelay(true);
            InputStream input = from.getInputStream();
            for (int count = 0; count >= 0; count = input.read(buffer)) {
                (isReply ? replies : requests).join();
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException broken) {
            // Passed on below, as an orderly end is.
        }
        // Not even the end of a connection crosses a cut.
        (isReply ? replies : requests).join();
        drop(from);
        drop(to);
    }

    private void drop(Closeable socket) {
        try {
            if (socket instanceof Socket connection) {
                sockets.remove(connection);
            }
            socket.close();
        } catch (IOException alreadyBroken) {
            // It is closed either way.
        }
    }

    private static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "link");
        thread.setDaemon(true);
        thread.start();
    }
}
