<?xml version="1.0" encoding="UTF-8"?>
{% set here = url_for('crawlers.feed', _external=true) %}
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>{{ here }}</id>
  <title>{{ _('Newly added') }} · {{ settings().library_name }}</title>
  <author><name>{{ settings().library_name }}</name></author>
  <link rel="self" href="{{ here }}"/>
  <link href="{{ catalog }}"/>
  <updated>{{ updated.isoformat(timespec='seconds') }}</updated>
  {% for record in records %}
  <entry>
    <id>{{ catalog }}/{{ record.id }}</id>
    <title>{{ record.title or _('No title') }}</title>
    {% if record.byline %}<author><name>{{ record.byline }}</name></author>{% endif %}
    <link href="{{ catalog }}/{{ record.id }}"/>
    <updated>{{ record.created_at.isoformat(timespec='seconds') }}</updated>
    <summary>{{ [record.subtitle, record.byline, record.description|truncate(500)]|select|join(' · ') }}</summary>
  </entry>
  {% endfor %}
</feed>
