ARG NODE_VERSION=24

# The full image has the compiler that better-sqlite3 needs where no prebuilt binary fits.
FROM node:${NODE_VERSION}-trixie AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
RUN npm rebuild better-sqlite3
COPY tsconfig.json tsconfig.build.json ./
COPY src src
RUN npm run build
RUN npm prune --omit=dev --ignore-scripts
RUN chmod +x dist/cli/main.js

FROM node:${NODE_VERSION}-trixie-slim
# For --git.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates git openssh-client \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data \
  && ln -s /app/dist/cli/main.js /usr/local/bin/hookwright
WORKDIR /app
COPY LICENSE ./
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
ENV NODE_ENV=production HOOKWRIGHT_HOST=0.0.0.0 HOOKWRIGHT_DATA_DIR=/data/hookwright
# Node looks names up on half of these threads. With the usual four, two hanging lookups hold up every other.
ENV UV_THREADPOOL_SIZE=16
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080 8081
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["--help"]
