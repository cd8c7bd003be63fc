FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm run build

FROM node:22-bookworm-slim
# The demo, the lab and the benchmarks start throwaway servers.
RUN apt-get update \
  && apt-get install -y --no-install-recommends redis-server \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node /data
COPY --from=build /source/package.json /hotset/package.json
COPY --from=build /source/dist /hotset/dist
ENV HOTSET_HOST=0.0.0.0 HOTSET_DATA_DIR=/data HOTSET_NO_OPEN=true
USER node
VOLUME /data
EXPOSE 4637
ENTRYPOINT ["node", "/hotset/dist/hotset.js"]
