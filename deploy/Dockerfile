# From the project's root, after `mvn package`:
#   docker build -f deploy/Dockerfile -t headgate:0.3.0 target/headgate-dist/headgate
FROM eclipse-temurin:17-jre

# The jars of lib/demo are left out.
COPY bin /opt/headgate/bin
COPY lib/*.jar /opt/headgate/lib/
COPY LICENSE /opt/headgate/

USER 10001:10001
ENV JAVA_OPTS=-XX:MaxRAMPercentage=50
EXPOSE 9464 9465
ENTRYPOINT ["/opt/headgate/bin/headgate"]
CMD ["run"]
