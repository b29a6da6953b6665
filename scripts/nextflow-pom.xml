<!-- Nextflow for the tests, as jars from Maven Central. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
    <modelVersion>4.0.0</modelVersion>
    <groupId>org.protsift</groupId>
    <artifactId>nextflow-for-tests</artifactId>
    <version>1</version>
    <dependencies>
        <dependency>
            <groupId>io.nextflow</groupId>
            <artifactId>nextflow</artifactId>
            <version>24.10.0</version>
        </dependency>
    </dependencies>
</project>
