FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml requirements.txt README.md LICENSE ./
COPY compute compute
COPY emweb emweb
COPY frontend frontend
COPY interpretation interpretation
RUN python -m venv /opt/emweb \
    && /opt/emweb/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
# The wheel of rasterio links to the system's XML parser.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -r /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 emweb && install --directory --owner emweb /backups
COPY --from=build /opt/emweb /opt/emweb
# The packages are read-only for this user, so compiled kernels go to its home.
ENV PATH=/opt/emweb/bin:$PATH NUMBA_CACHE_DIR=/home/emweb/kernels PYTHONUNBUFFERED=1
# A restore keeps what it replaces there, since no other folder outlives the container.
ENV EMWEB_BACKUP_DIR=/backups
USER emweb
WORKDIR /home/emweb
EXPOSE 8000
ENTRYPOINT ["emweb"]
CMD ["web", "--host", "0.0.0.0"]
