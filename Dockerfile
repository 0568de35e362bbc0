# One image for every role, ZooKeeper included. Build the archive first: mvn -Dquick -DskipTests package
ARG BASE_IMAGE=eclipse-temurin:17-jre
FROM ${BASE_IMAGE}

ADD distribution/target/sinter-*.tar.gz /opt/
COPY distribution/src/main/docker/is-ready /usr/local/bin/
# A new volume takes its owner from the directory that it is mounted on.
RUN ln -s /opt/sinter-* /opt/sinter \
 && chmod 755 /usr/local/bin/is-ready \
 && echo 'sinter:x:7400:' >>/etc/group \
 && echo 'sinter:x:7400:7400:Sinter:/var/lib/sinter:/bin/bash' >>/etc/passwd \
 && install -d -o 7400 -g 7400 /var/lib/sinter /var/lib/sinter/data /var/lib/sinter/zookeeper

USER 7400:7400
WORKDIR /var/lib/sinter
ENV PATH=/opt/sinter/bin:$PATH \
    SINTER_BIND_HOST=0.0.0.0 \
    SINTER_HTTP_PORT=7401 \
    SINTER_STORAGE_URI=/var/lib/sinter/data \
    SINTER_ZOOKEEPER_DIR=/var/lib/sinter/zookeeper
EXPOSE 7400 7401
HEALTHCHECK --interval=3s --timeout=3s --start-period=2m CMD ["is-ready"]
ENTRYPOINT ["sinter"]
CMD ["--help"]
