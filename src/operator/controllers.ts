import { burnerJobController } from './burner-job/controller.js';
import type { Controller, Kind, OperatorContext } from './runtime/controller.js';
import { EventSinkController } from './event-sink/controller.js';
import { MeasurementController } from './measurement/controller.js';

export const CONTROLLERS: Partial<Record<Kind, (context: OperatorContext) => Controller>> = {
  BurnerJob: burnerJobController,
  Measurement: (context) => new MeasurementController(context),
  EventSink: (context) => new EventSinkController(context),
};
