<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.sinterdb</groupId>
    <artifactId>sinter</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>sinter-cluster-tests</artifactId>
  <description>Tests of whole clusters: simulated, in one process, and as real processes.</description>

  <dependencies>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-cli</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-common</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-storage-hdfs</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-storage-hdfs</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-storage-s3</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.sinterdb</groupId>
      <artifactId>sinter-storage-s3</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-csv</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit-junit6</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
