# NOT RUN: see compose.yaml.
FROM python:3.11-bookworm
WORKDIR /source
COPY requirements.txt .
RUN pip install --no-cache-dir --require-hashes -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY quakegrid quakegrid
RUN pip install --no-deps --no-build-isolation . && useradd --create-home quakegrid
USER quakegrid
WORKDIR /home/quakegrid
ENTRYPOINT ["quakegrid"]
