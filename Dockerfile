ARG BASE_IMAGE=docker.io/library/node:24-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build && chmod +x dist/cli/main.js && npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE_IMAGE}
ENV NODE_ENV=production
WORKDIR /app
COPY LICENSE package.json ./
COPY deploy/workloads deploy/workloads
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A user that OpenShift assigns is in group 0.
RUN ln -s /app/dist/cli/main.js /usr/local/bin/burner && mkdir -m 775 /data && chown 1000:0 /data
# By number, so that the kubelet can verify runAsNonRoot.
USER 1000:1000
WORKDIR /data
EXPOSE 8080 8090
ENTRYPOINT ["burner"]
CMD ["operator"]
