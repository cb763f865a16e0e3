# The chaincode as a service; the verifuzzy command is not in this image.
# The test-network's deployCCAAS looks for this file at the top of the Go module.
# docs/fabric.md lists the settings.
FROM golang:1.27 AS build
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -buildvcs=false -ldflags='-s -w' -o out/chaincode ./chaincode

FROM scratch
ARG CC_SERVER_PORT=9999
COPY --from=build /src/out/chaincode /src/LICENSE /
ENV CHAINCODE_SERVER_ADDRESS=0.0.0.0:${CC_SERVER_PORT}
EXPOSE ${CC_SERVER_PORT}
USER 65532:65532
ENTRYPOINT ["/chaincode"]
