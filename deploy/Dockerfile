# UNTESTED: this image has never been built.
#   docker build -f deploy/Dockerfile -t spate .
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
RUN dotnet publish src/Spate.Cli -c Release -a "$TARGETARCH" -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
# ffmpeg lets the web player convert what a browser cannot play.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ffmpeg \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o "$APP_UID" /data
COPY --from=build /app /opt/spate
USER $APP_UID
ENV SPATE_DATA=/data SPATE_LISTEN=0.0.0.0:8420 SPATE_PORT=6881
WORKDIR /data
VOLUME /data
EXPOSE 8420 6881 6881/udp
ENTRYPOINT ["/opt/spate/spate"]
CMD ["serve"]
