<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for id, changed in records %}
<url><loc>{{ catalog }}/{{ id }}</loc><lastmod>{{ changed.date() }}</lastmod></url>
{% else %}
<url><loc>{{ catalog }}</loc></url>
{% endfor %}
</urlset>
