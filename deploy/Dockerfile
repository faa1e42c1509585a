# From the project's root: docker build --file deploy/Dockerfile --tag chartrier:1.0.0 .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY src src
COPY services services
RUN python -m venv /opt/chartrier \
    && /opt/chartrier/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/chartrier /opt/chartrier
ENV PATH="/opt/chartrier/bin:$PATH"
# A number, since Kubernetes cannot tell from a name that the user is not root.
RUN useradd --uid 10001 --user-group --no-log-init --create-home chartrier
USER 10001:10001
EXPOSE 7600 7604 9600
ENTRYPOINT ["chartrier"]
